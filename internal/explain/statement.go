package explain

import (
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/program"
)

// meanings says, after an obligation's own claim, what that claim comes to. A key is a rule, or a
// rule and the start of a detail. In the text, $1 and $2 are the first two subjects.
var meanings = map[string]string{
	"invariant": "Start from any state in which all the layer's invariants are true, whether a run can reach it or not, " +
		"and make one call of $2. Then $1 is still true.",
	"invariant/start": "This is the first step of an induction. The other steps show that each action keeps it true.",
	"invariant/ids":   "Otherwise an id that the proof takes for new could be in use already.",
	"linearity":       "That is why the other rules may assume that two calls which overlap hold different linear values.",
	"contract/ensures": "Make one call of $1 from any state that meets the assumptions. " +
		"Each actions.Ensures that it passes is true in the state that it leaves.",
	"contract/stable": "A thread goes on relying on this part of the contract of $1 while other threads run. " +
		"So no call of $2 may make it false, whoever makes that call.",
	"contract/calls": "Other threads may run between any two actions, and leave any state that meets the invariants and what $1 has learnt. " +
		"In each such state, what the next call requires is true.",
	"abstraction": "Wherever the gate of $2 holds, $1 does not fail, and for each of its outcomes $2 has one with the same state and results. " +
		"So whatever is proved of $2 is true of $1.",
	"commutativity": "Let one thread call $1, and another call $2 just after it. " +
		"From the same state, $2 and then $1 can end in the same state, and give each call the same results.",
	"gate-preservation": "Take a state in which neither call would fail, and let one thread call $1. " +
		"Another thread's call of $2 still does not fail, so swapping the two neither makes nor hides a failure.",
	"failure-preservation": "Take a state in which a call of $2 would fail. If another thread calls $1 first, that call can still fail. " +
		"So moving $1 earlier hides no failure.",
	"nonblocking": "A left mover runs after its block's commit point, when other threads may have seen the first half of the block. " +
		"So it must not wait.",
	"idempotence": "The runtime may send a call twice. Once $1 has run, the same call can neither fail nor change the state, whatever runs in between.",
	"reduction": "A block is the code between two yields, and its commit point is its first call that does not move right. " +
		"Earlier calls can be put off and later ones brought forward, until all stand side by side there. So the block may be treated as one step.",
	"reduction/late-arm": "A late arm that writes nothing is left out of the proof. Its gate is checked where it starts, so it has to stay true until it lands.",
	"reduction/abandoned": "A client may give up between $1 and its commit point. The proof then drops the step, by moving it to the end of the run. " +
		"It moves right only while its gate is true.",
	"reduction/entry": "Nothing calls $2, so the proof only assumes that it is called properly. " +
		"If moving $1 could change that, a real run would drop out of the proof unseen.",
	"termination":      "A block that is past its commit point is completed at once in the reduced program. That takes a way for its loops and waits to end.",
	"termination/loop": "An action that went round for ever would have no outcome, and so pass every other rule.",
	"gate": "Run each block of $1 with no other thread in between. At the start and after each yield, the state is any that meets the assumptions. " +
		"No actions.Assert is false, and nothing panics.",
	"refinement": "At most one block of $1 changes the fields that are not hidden, and it does what $2 can do. " +
		"Whenever $1 returns, some block has matched $2, results included. So later layers may call $2 in its place.",
	"refinement/hidden":       "After this layer nothing keeps a hidden field up to date.",
	"convergence/associative": "Replicas merge states in any grouping, so the grouping must not matter.",
	"convergence/grows":       "Merging the state from before $1 into the state after it changes nothing, so an old message cannot undo it.",
	"vacuity":                 "A claim about no case at all would hold for nothing. So the checker looks for one case.",
	"vacuity/start":           "The local rules start from states in the scope, so they would miss a first step from anywhere else.",
	"vacuity/constants":       "The local rules try only those constants, so they would miss any other value.",
	"vacuity/arguments":       "The local rules try only the arguments in the scope, so they would miss what a call does with any other.",
	"vacuity/choices":         "Later rules let $2 choose only in the scope, so they would miss a step that needs any other choice.",
	"vacuity/swap":            "Later rules make only choices in the scope, so they would miss a run that needs any other to be reordered.",
}

// searchMeanings is meanings for the obligations that follow whole runs.
var searchMeanings = map[string]string{
	"linearizability": "In every run of the clients, each call seems to take effect at one instant between its start and its return, as its specification would.",
	"convergence":     "In every run of the replicas and the network, two replicas that have applied the same operations give the same answer to every query.",
	"specification":   "In every run of the replicas and the network, each promise is true of what a replica answers and the operations that it has seen.",
	"safety":          "The search starts from the initial state and makes any call of any action at any time, whatever the procedures say.",
	"deadlock":        "In every state that a run reaches, something can move, unless the program is meant to stop there.",
	"liveness":        "No run puts this off for ever, if each client and fair action that can keep moving does move.",
	"sometimes":       "The search looks for one such run, to show that the other claims are not true only because nothing happens.",
	"vacuity":         "A search stops at the edge of the scope. This one shows that the others do not hold only for stopping there.",
}

func (s subject) statement() string {
	claim := s.Entry.Claim + "."
	if first, _, _ := strings.Cut(claim, " "); !strings.Contains(" "+strings.Join(s.Entry.Subjects, " ")+" ", " "+first+" ") {
		claim = strings.ToUpper(claim[:1]) + claim[1:]
	}
	subjects := slices.Concat(s.Entry.Subjects, []string{"", ""})
	return strings.TrimSpace(claim + " " + strings.NewReplacer("$1", subjects[0], "$2", subjects[1]).Replace(s.meaning()))
}

func (s subject) meaning() string {
	switch {
	case s.layer == nil:
		return ""
	case s.Search != nil && searchMeanings[s.Rule] != "":
		return searchMeanings[s.Rule]
	case s.Search != nil:
		return "The search follows every interleaving of the real actions, and uses no claim."
	case s.swaps() && s.layer.Mover(s.funcs[0]).Is(program.Right):
		return meanings[s.Rule] + " It is asked because $1 is claimed to be a right mover, a step that can always be put off."
	case s.swaps():
		return meanings[s.Rule] + " It is asked because $2 is claimed to be a left mover, a step that can always be brought forward."
	case s.Rule == "commutativity" && len(s.Subjects) == 1:
		return "Two replicas that take in each other's states must end up alike."
	case s.Rule == "commutativity":
		return "Each message is made at its own replica, and the network may deliver them to a third in either order. Both orders leave the same state there."
	}
	detail, _, _ := strings.Cut(s.Detail, "-")
	for _, key := range []string{s.Rule + "/" + s.Detail, s.Rule + "/" + detail} {
		if meaning := meanings[key]; meaning != "" {
			return meaning
		}
	}
	return meanings[s.Rule]
}
