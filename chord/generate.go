package chord

//go:generate go run github.com/movercheck/movercheck/cmd/movercheck gen ../proofs/chord.yaml
