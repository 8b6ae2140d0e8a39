"""What runs the jobs: a refresh, its tasks and workers, and replays."""
