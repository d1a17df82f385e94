"""One file for each verb. Its public function reads, computes and writes, in that order."""
