"""What users are told, in English and Russian: messages, faults and warnings."""
