"""A folder a job: its inputs and options, how it runs, and its result as rows and as a report."""
