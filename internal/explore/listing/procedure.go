package listing

import (
	"slices"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/program"
)

// Past these limits a callee's source is left out. Its calls are then labelled on the line that calls it.
const (
	maxRows  = 400
	maxDepth = 4
)

// Procedure is a procedure's source, with that of its callees set in where they are called.
type Procedure struct {
	Head   []Row
	Blocks []Block
	Tail   []Row
}

// Block is the rows from one yield to the next, in the order of the text.
type Block struct {
	Rows   []Row
	Labels []Label
	Yield  *Row // that ends it; nil for the last
}

// Row is a line and the actions that it calls.
type Row struct {
	Line
	Depth  int // of calls
	Labels []Label
	Yields bool
}

// Label is the mover type of one call.
type Label struct {
	Mover    program.Mover
	Action   string // what runs in this layer
	Callee   string // what the source calls
	Repeated bool   // it is an arm of a quorum call, or lies in a loop
	Faulty   bool   // the block's shape breaks here
}

// mark is a call or a yield of a procedure, with its helpers inlined.
type mark struct {
	pos       diag.Pos
	call      *ir.Call // nil for a yield
	procedure *ir.Func // if that is what it calls
	repeated  bool
}

// annotator lists one procedure.
type annotator struct {
	*Package
	layer *program.Layer
	fault diag.Pos
	rows  []Row
}

// Procedure lists a procedure as a layer sees it, marking the call at the given fault. It gives nil if the source is lost.
func (p *Package) Procedure(l *program.Layer, procedure *ir.Func, fault diag.Pos) *Procedure {
	f := p.at(procedure.Pos)
	if f == nil {
		return nil
	}
	a := &annotator{Package: p, layer: l, fault: fault}
	a.list(f, f.lines, a.marks(procedure.Body, false), 0)
	listed, rows := &Procedure{Blocks: []Block{{}}}, a.rows
	plain := func(row Row) bool { return row.Depth == 0 && len(row.Labels) == 0 && !row.Yields }
	for len(rows) > 1 && plain(rows[0]) && rows[0].Number <= f.opens {
		listed.Head, rows = append(listed.Head, rows[0]), rows[1:]
	}
	if last := len(rows) - 1; last > 0 && plain(rows[last]) {
		listed.Tail, rows = rows[last:], rows[:last]
	}
	for _, row := range rows {
		block := &listed.Blocks[len(listed.Blocks)-1]
		if block.Labels = append(block.Labels, row.Labels...); row.Yields {
			block.Yield = &row
			listed.Blocks = append(listed.Blocks, Block{})
		} else {
			block.Rows = append(block.Rows, row)
		}
	}
	return listed
}

func (a *annotator) marks(body []ir.Stmt, repeated bool) (all []mark) {
	for _, s := range body {
		switch s := s.(type) {
		case *ir.Call:
			m := mark{pos: s.Pos, call: s, repeated: repeated}
			if callee := a.layer.Callee(s.Callee); callee.Role == ir.Procedure {
				m.procedure = callee
			}
			all = append(all, m)
		case *ir.Yield:
			all = append(all, mark{pos: s.Pos})
		}
		repeats := repeated
		switch s.(type) {
		case *ir.Quorum, *ir.Loop, *ir.Each:
			repeats = true
		}
		for _, list := range ir.Children(s) {
			all = append(all, a.marks(list, repeats)...)
		}
	}
	return all
}

// inset is a callee to show beside the line that calls it, and the marks of the procedure that it is part of.
type inset struct {
	*function
	marks []mark
}

func (a *annotator) list(f *function, lines []Line, marks []mark, depth int) {
	for _, line := range lines {
		row := Row{Line: line, Depth: depth}
		var insets []inset
		for _, c := range f.calls {
			if c.line != line.Number {
				continue
			}
			if helper := a.helper(c, marks); helper != nil {
				insets = append(insets, inset{helper, marks})
			}
		}
		for _, m := range distinct(marks, func(pos diag.Pos) bool { return pos.File == f.file && pos.Line == line.Number }) {
			if m.procedure != nil && a.at(m.procedure.Pos) != nil {
				insets = append(insets, inset{a.at(m.procedure.Pos), a.marks(m.procedure.Body, m.repeated)})
			} else {
				a.label(&row, m)
			}
		}
		if depth == maxDepth || len(a.rows) > maxRows {
			for _, in := range insets {
				for _, m := range a.within(in.function, in.marks, map[*function]bool{}) {
					a.label(&row, m)
				}
			}
			insets = nil
		}
		// A callee among an action's arguments runs first, so it stands first.
		after := len(row.Labels) == 0
		if after {
			a.rows = append(a.rows, row)
		}
		for _, in := range insets {
			a.list(in.function, in.lines[in.header-in.lines[0].Number:], in.marks, depth+1)
		}
		if !after {
			a.rows = append(a.rows, row)
		}
	}
}

func (a *annotator) label(row *Row, m mark) {
	switch {
	case m.call == nil:
		row.Yields = true
	case m.procedure != nil:
		for _, inner := range a.marks(m.procedure.Body, m.repeated) {
			a.label(row, inner)
		}
	default:
		action := a.layer.Callee(m.call.Callee)
		row.Labels = append(row.Labels, Label{a.layer.Mover(action), action.Name, m.call.Callee, m.repeated, m.pos == a.fault})
	}
}

// distinct keeps one mark for each wanted position, though a helper that is inlined twice gives two.
func distinct(marks []mark, wanted func(diag.Pos) bool) (kept []mark) {
	for _, m := range marks {
		if wanted(m.pos) && !slices.ContainsFunc(kept, func(k mark) bool { return k.pos == m.pos }) {
			kept = append(kept, m)
		}
	}
	return kept
}

// helper finds the function that a call inlines, if some of the marks lie in it or in its own helpers.
func (a *annotator) helper(c call, marks []mark) *function {
	if slices.ContainsFunc(marks, func(m mark) bool { return m.call != nil && m.call.Callee == c.name }) {
		return nil
	}
	for _, f := range a.functions {
		if f.name == c.name && len(a.within(f, marks, map[*function]bool{})) > 0 {
			return f
		}
	}
	return nil
}

func (a *annotator) within(f *function, marks []mark, visited map[*function]bool) []mark {
	visited[f] = true
	found := distinct(marks, f.holds)
	for _, callee := range a.functions {
		if !visited[callee] && slices.ContainsFunc(f.calls, func(c call) bool { return c.name == callee.name }) {
			found = append(found, a.within(callee, marks, visited)...)
		}
	}
	return found
}
