"""The job that runs unattended: back up, load, audit, report and mail."""
