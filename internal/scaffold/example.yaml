version: 1
model: ./example              # the folder of the model, relative to this file
scope: {Thread: 3, int: 0..2} # the values to check it for

# Other threads' steps can be moved out from between a right mover and a left mover...
movers: {Acquire: right, Read: both, Write: both, Release: left}
# ...so the four steps of Increment act as one, apart from what they do to the lock.
refines: {Increment: AddOne}
hide: [Locked, Owner]

generate: exampleservice      # where movercheck gen writes the code
