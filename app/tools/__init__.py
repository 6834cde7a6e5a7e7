"""The tabs and dialogs beside the lab, a file each."""
