package ir

// Part is an action's job in a replicated type, whose state is that of one replica.
type Part int

// The parts.
const (
	NoPart        Part = iota
	PartOperation      // a user calls it at one replica; its results, if any, are a message
	PartSend           // it makes one message of the operations that returned none
	PartEffect         // it applies a message
	PartMerge          // its one parameter besides Self is another replica's state, as a struct of all Fields
	PartQuery          // it only reads
	PartRestart        // it leaves what survives a restart
)

// History is what a promise reads through actions.Seen and Op.Before. Its
// variables are declared nowhere: a rule substitutes places for them.
type History struct {
	Op   *Type           // actions.Op; a rule gives it its scope
	Saw  *Var            // a map from each Op to the set of those that its source had seen
	Seen map[string]*Var // by operation, the set of its calls that the replica has seen
	Args map[string]*Var // by operation, a map from Op to a struct of its parameters other than Self
}

// Inputs lists the parameters other than Self.
func (f *Func) Inputs() []*Var {
	var inputs []*Var
	for _, param := range f.Params {
		if param != f.Self {
			inputs = append(inputs, param)
		}
	}
	return inputs
}
