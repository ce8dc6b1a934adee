package movers

import (
	"maps"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// phase is a state of the automaton for (R or B)* N? (L or B)*.
type phase int

const (
	beforeCommit phase = iota
	afterCommit
	broken
)

var nextPhase = map[phase]map[program.Mover]phase{
	beforeCommit: {program.Right: beforeCommit, program.Both: beforeCommit, program.NonMover: afterCommit, program.Left: afterCommit},
	afterCommit:  {program.Right: broken, program.Both: afterCommit, program.NonMover: broken, program.Left: afterCommit},
}

// paths is the paths that reach a point of a procedure. Its zero value is none.
type paths struct {
	// example has, for each phase that is reached, the calls of one block that gets there.
	example map[phase][]obligation.LabelledCall
	// earlier is the actions that may have run so far in this block.
	earlier map[*ir.Func]bool
}

func newBlock() paths {
	return paths{example: map[phase][]obligation.LabelledCall{beforeCommit: nil}}
}

func join(a, b paths) (paths, bool) {
	joined := paths{map[phase][]obligation.LabelledCall{}, map[*ir.Func]bool{}}
	for _, p := range []paths{b, a} {
		maps.Copy(joined.example, p.example)
		maps.Copy(joined.earlier, p.earlier)
	}
	return joined, len(joined.example) > len(a.example) || len(joined.earlier) > len(a.earlier)
}

// shape runs the automaton over one procedure.
type shape struct {
	layer *program.Layer
	fault []obligation.LabelledCall // the first path that breaks it
	// site is the statement at which it does.
	site ir.Stmt
	// moved says in which directions a reduction of these blocks may move each action.
	moved map[*ir.Func]program.Mover
}

func shapeOf(l *program.Layer, procedure *ir.Func) *shape {
	s := &shape{layer: l, moved: map[*ir.Func]program.Mover{}}
	flow := program.Flow[paths]{Scope: l.Scope, Step: s.step, Join: join}
	flow.Run(newBlock(), l.Flat(procedure))
	return s
}

func (s *shape) step(p paths, stmt ir.Stmt) paths {
	if len(p.example) == 0 {
		return p
	}
	if s.fault == nil {
		s.site = stmt
	}
	switch stmt := stmt.(type) {
	case *ir.Yield:
		return newBlock()
	case *ir.Assert:
		if stop, ok := stmt.Cond.(*ir.Const); ok && stop.Value.Int == 0 && stmt.Cause == ir.Panic {
			return paths{}
		}
	case *ir.Loop, *ir.Assume:
		// The block may never get further, and then its steps are moved out to the right.
		s.moveRight(p, program.Right)
	case *ir.Call:
		return s.call(p, stmt, s.mover(stmt), "")
	case *ir.Async:
		return s.async(p, stmt.Arm.Call)
	case *ir.Quorum:
		return s.quorum(p, stmt)
	case *ir.Parallel:
		return s.everyOrder(p, stmt.Arms)
	}
	return p
}

// yieldHelps is false if the statement at fault would break even a block of its own.
func (s *shape) yieldHelps() bool {
	alone := &shape{layer: s.layer, moved: map[*ir.Func]program.Mover{}}
	alone.step(newBlock(), s.site)
	return alone.fault == nil
}

func (s *shape) mover(call *ir.Call) program.Mover { return s.layer.Mover(s.layer.Callee(call.Callee)) }

// moveRight notes the earlier actions that have to move right to join a call of the given type.
func (s *shape) moveRight(p paths, next program.Mover) {
	for action := range p.earlier {
		if m := s.layer.Mover(action); m == program.Right || m == program.Both && !next.Is(program.Left) {
			s.moved[action] |= program.Right
		}
	}
}

func (s *shape) call(p paths, call *ir.Call, mover program.Mover, remark string) paths {
	action := s.layer.Callee(call.Callee)
	labelled := obligation.LabelledCall{Label: mover.Letter(), Name: action.Name, Pos: call.Pos, Remark: remark}
	next := paths{map[phase][]obligation.LabelledCall{}, map[*ir.Func]bool{action: true}}
	for _, from := range []phase{afterCommit, beforeCommit} {
		calls, reached := p.example[from]
		if !reached {
			continue
		}
		calls = append(slices.Clip(calls), labelled)
		if to := nextPhase[from][mover]; to != broken {
			next.example[to] = calls
		} else if s.fault == nil {
			s.fault = calls
		}
	}
	if s.moveRight(p, mover); len(p.earlier) > 0 {
		s.moved[action] |= s.layer.Mover(action) & program.Left
	}
	maps.Copy(next.earlier, p.earlier)
	return next
}

// async counts a left mover as made on the spot. Starting any other action is
// itself a left mover: it cannot come after the action that it starts.
func (s *shape) async(p paths, call *ir.Call) paths {
	if mover := s.mover(call); mover.Is(program.Left) {
		s.moved[s.layer.Callee(call.Callee)] |= program.Left
		return s.call(p, call, mover, "asynchronous")
	}
	return s.call(p, call, program.Left, "only started here")
}

// quorum counts two arms for any number: a third changes no phase.
func (s *shape) quorum(p paths, q *ir.Quorum) paths {
	call, mover := q.Arm.Call, s.mover(q.Arm.Call)
	arms := s.layer.Need(q)
	if mover.Is(program.Left) && s.layer.HasLateArms(q) {
		arms++
		s.moved[s.layer.Callee(call.Callee)] |= program.Left
	}
	for _, remark := range []string{"one arm", "another arm"}[:min(arms, 2)] {
		p = s.call(p, call, mover, remark)
	}
	if ir.Has[*ir.Assume](q.Body) || ir.Has[*ir.Loop](q.Body) {
		s.moveRight(p, program.Right)
	}
	return p
}

func (s *shape) everyOrder(p paths, arms []ir.Arm) paths {
	if len(arms) == 0 {
		return p
	}
	var all paths
	for i, arm := range arms {
		first := s.call(p, arm.Call, s.mover(arm.Call), "one arm")
		all, _ = join(all, s.everyOrder(first, slices.Delete(slices.Clone(arms), i, i+1)))
	}
	return all
}

// Shape writes a procedure's calls as R, L, B and N in the order of its text,
// with a star on arms and loops, and a bar for each yield.
func Shape(l *program.Layer, procedure *ir.Func) string {
	return strings.Join((&shape{layer: l}).letters(l.Flat(procedure)), " ")
}

func (s *shape) letters(body []ir.Stmt) []string {
	var letters []string
	for _, stmt := range body {
		var inner []string
		for _, list := range ir.Children(stmt) {
			inner = append(inner, s.letters(list)...)
		}
		switch stmt := stmt.(type) {
		case *ir.Call:
			inner = []string{s.mover(stmt).Letter()}
		case *ir.Async:
			if !s.mover(stmt.Arm.Call).Is(program.Left) {
				inner = []string{program.Left.Letter()} // it is only started here
			}
		case *ir.Yield:
			inner = []string{"|"}
		case *ir.Quorum, *ir.Loop, *ir.Each:
			if len(inner) > 1 {
				inner = []string{"(" + strings.Join(inner, " ") + ")"}
			}
			if len(inner) == 1 {
				inner[0] += "*"
			}
		}
		letters = append(letters, inner...)
	}
	return letters
}
