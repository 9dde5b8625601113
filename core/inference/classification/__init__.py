"""Which group a new row belongs to, and how often such answers are right."""
