"""Users' files: what each kind holds, and taking it in whole or not at all."""
