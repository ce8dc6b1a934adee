// Package diagram lays out runs: as a commuting diamond, a sequence diagram or a timeline.
// It says what goes where, and leaves the drawing to the templates.
package diagram

import (
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/report"
)

// Diamond is two moves from one state, made in both orders.
type Diamond struct {
	From        []report.Cell
	Left, Right [2][]report.Step // each order's moves; the right may stop early
	Ends        []End
	Closes      bool // both orders end alike
	Fails       bool // the left order ends in a failure
	Stops       bool // the right order waits or fails, so it has no end
}

// End is a result or a cell, as each order leaves it.
type End struct {
	Name, Left, Right string
	Returns           bool // Name is a call
}

// Differs reports whether this is a place in which the orders part.
func (e End) Differs() bool { return e.Left != e.Right }

// NewDiamond compares two orders. The differing cells have the left's value as Was.
func NewDiamond(from []report.Cell, left, right [2][]report.Step, differing []report.Cell, closes bool) *Diamond {
	d := &Diamond{From: from, Left: left, Right: right, Closes: closes}
	stops := func(s report.Step) bool { return s.Kind == report.Waits || s.Fails }
	d.Fails = slices.ContainsFunc(left[1], func(s report.Step) bool { return s.Fails })
	d.Stops = !closes && (len(right[1]) == 0 || slices.ContainsFunc(slices.Concat(right[:]...), stops))
	for i, move := range left {
		for j, step := range move {
			end := End{Name: step.Call, Left: step.Results, Right: step.Results, Returns: true}
			if other := right[1-i]; !d.Stops && j < len(other) && other[j].Call == step.Call {
				end.Right = other[j].Results
			} else if !d.Stops {
				end.Right = "(no such call)"
			}
			if end.Left+end.Right != "" {
				d.Ends = append(d.Ends, end)
			}
		}
	}
	var cells []report.Cell
	for _, step := range slices.Concat(left[:]...) {
		for _, cell := range step.Cells {
			cell.Was = cell.Value
			cells = overwrite(cells, cell)
		}
	}
	for _, cell := range differing {
		cells = overwrite(cells, cell)
	}
	for _, cell := range cells {
		d.Ends = append(d.Ends, End{Name: cell.Name, Left: cell.Was, Right: cell.Value})
	}
	return d
}

// overwrite adds a cell in place of those that it is, holds or lies in.
func overwrite(cells []report.Cell, cell report.Cell) []report.Cell {
	return append(slices.DeleteFunc(cells, func(old report.Cell) bool {
		return old.Name == cell.Name || strings.HasPrefix(old.Name, cell.Name+"[") || strings.HasPrefix(cell.Name, old.Name+"[")
	}), cell)
}
