"""What a flow runs on: the Prefect server, threads, processes, Dask, and a run's record."""
