"""One file for each verb. Each puts the study, the store and the products together."""
