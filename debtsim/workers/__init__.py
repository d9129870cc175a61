"""What the service does with a run: accept it, queue it, work on it, recover it."""
