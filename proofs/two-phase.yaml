# In two-phase commit no manager commits while another aborts. This is a plain search, with no mover claim.
version: 1
model: ../classics/twophase

scope:
  Manager: 5

always: [Agreed]
