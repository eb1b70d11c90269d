"""What all studies share: their files, their cases, and the executor that runs those."""
