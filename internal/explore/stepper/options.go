package stepper

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/report"
)

const (
	fewOptions  = 3  // that each mover may list, however many there are
	someOptions = 24 // that the movers share
	manyOptions = 50 // that one lists when it is asked for more
)

// Group is what one client, replica or action can do next.
type Group struct {
	Name    string
	Options []Option
	More    string // if set, the Request.More that lists further ones
	Unsure  bool   // the work ran out before the list was full
}

// Option is an enabled move.
type Option struct {
	Steps   []report.Step
	Moves   string   // the run with this move made
	Follows bool     // it is the next move of the present run, which Moves then keeps whole
	Alike   []string // the runs with a move that looks the same, and differs in what its client remembers
}

// offer lists the moves that are enabled at a position of the run.
func (s *System) offer(ctx context.Context, v *View, at *eval.Position, r Request) error {
	if v.Full = len(at.Path()) == maxMoves; v.Full {
		return nil
	}
	movers, moves := at.Movers(s.search)
	l := lister{System: s, view: v, filter: strings.ToLower(r.Filter), limit: max(fewOptions, someOptions/max(len(movers), 1)), work: partWork / max(len(movers), 1)}
	var focus turn
	if r.More != "" {
		var err error
		if focus, err = parseTurn(r.More); err != nil {
			return err
		}
		l.limit, l.work = manyOptions, partWork
	}
	for i, mover := range movers {
		if mover.Kind == eval.Test || s.jumps[moves[i].Task] || r.More != "" && mover != focus.mover {
			continue
		}
		group, err := l.list(ctx, at, turn{mover, focus.picks}, s.nameOf(mover))
		if err != nil {
			return err
		}
		if group.More == r.More {
			group.More = "" // one move takes all the work there is
		}
		v.add(group)
	}
	v.Idle = slices.DeleteFunc(slices.Compact(v.Idle), func(name string) bool {
		return r.More != "" || r.Filter != "" || v.Full || slices.ContainsFunc(v.Groups, func(g Group) bool { return g.Name == name })
	})
	return nil
}

func (s *System) nameOf(mover eval.Mover) string {
	switch mover.Kind {
	case eval.Thread:
		return s.search.Threads[mover.Index].Name
	case eval.Environment:
		return s.search.Environment[mover.Index].Name
	case eval.Pending:
		return "late calls"
	}
	return "first states"
}

// lister lists the options of one mover at a time, each within the same limits.
type lister struct {
	*System
	view        *View
	filter      string
	limit, work int
}

// list gives a mover's options from the given picks on.
func (l lister) list(ctx context.Context, at *eval.Position, start turn, name string) (Group, error) {
	group, full := Group{Name: name}, false
	var seen []string
	rest, err := l.stepper(l.work).Each(ctx, at, start.mover, start.picks, 0, func(next *eval.Position) bool {
		option := Option{Steps: l.narrate(next).Steps, Moves: movesOf(next)}
		if len(option.Moves) > maxMovesText {
			l.view.Full = true
			return false
		}
		if option.Follows = strings.HasPrefix(l.view.Moves+"-", option.Moves+"-"); option.Follows {
			option.Moves = l.view.Moves
		}
		key := fmt.Sprint(textOf(option.Steps), next.State)
		switch twin := slices.Index(seen, key); {
		case !strings.Contains(strings.ToLower(name+" "+textOf(option.Steps)), l.filter):
		case twin >= 0:
			group.Options[twin].join(option, start.mover.Kind == eval.Thread)
		case len(seen) == l.limit:
			full = true
		default:
			seen, group.Options = append(seen, key), append(group.Options, option)
		}
		return !full
	})
	if group.Unsure = errors.Is(err, eval.ErrOutOfWork); group.Unsure {
		err = nil
	}
	if full || group.Unsure {
		group.More = turn{start.mover, rest}.String()
	}
	return group, err
}

// join takes in an option that looks the same. Only a thread can remember a difference between the two.
func (o *Option) join(twin Option, remembers bool) {
	if twin.Follows {
		o.Moves, twin.Moves, o.Follows = twin.Moves, o.Moves, true
	}
	if remembers && len(o.Alike) < manyOptions {
		o.Alike = append(o.Alike, twin.Moves)
	}
}

// add joins a group to the last one if they have one name, as a replica's several tasks do.
func (v *View) add(group Group) {
	last := len(v.Groups) - 1
	switch {
	case len(group.Options) == 0 && !group.Unsure:
		v.Idle = append(v.Idle, group.Name)
	case last >= 0 && v.Groups[last].Name == group.Name && v.Groups[last].More == "":
		group.Options = append(v.Groups[last].Options, group.Options...)
		v.Groups[last] = group
	default:
		v.Groups = append(v.Groups, group)
	}
}

func textOf(steps []report.Step) string {
	var text strings.Builder
	for _, step := range steps {
		fmt.Fprintln(&text, step.Call, step.Results, step.Kind)
	}
	return text.String()
}
