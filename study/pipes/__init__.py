"""The lines: routes, joints, sections, equipment and profiles; and tanks."""
