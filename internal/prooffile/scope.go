package prooffile

import (
	"errors"
	"fmt"
	"math/big"
	"strings"

	"github.com/movercheck/movercheck/internal/diag"
)

const scopeForms = "a size like 3, a window like -1..3 or a list like [a, b]"

// ScopeEntry gives one type a size, a window or a list of values.
type ScopeEntry struct {
	Type Name

	size      *big.Int
	low, high *big.Int
	list      []Name

	valuePos diag.Pos
	flag     string // the text of the flag that gave the entry, if one did
}

// ParseScopeFlag reads the Name=VALUE of a --scope flag. VALUE is written as in a proof file.
func ParseScopeFlag(text string) (ScopeEntry, error) {
	e, err := parseScopeFlag(text)
	if err != nil {
		return ScopeEntry{}, flagError(text, err)
	}
	e.flag = text
	return e, nil
}

func parseScopeFlag(text string) (ScopeEntry, error) {
	name, value, _ := strings.Cut(text, "=")
	source, err := decode("", []byte(value))
	if err != nil {
		return ScopeEntry{}, err
	}
	root, err := parseYAML("", source)
	if err != nil {
		return ScopeEntry{}, err
	}
	if name = strings.TrimSpace(name); name == "" || root == nil {
		return ScopeEntry{}, errors.New("write Name=VALUE, where VALUE is " + scopeForms)
	}
	return readScopeEntry(Name{Text: name}, root)
}

// flagError names the flag in place of a position.
func flagError(flag string, err error) error {
	return &diag.Error{Message: fmt.Sprintf("--scope %s: %v", flag, err)}
}

func readScope(n *node, what string) ([]ScopeEntry, error) {
	if n.kind != mapKind {
		return nil, n.mismatch(what, "a map like {Thread: 3, int: -1..3}")
	}
	var entries []ScopeEntry
	for _, e := range n.entries {
		scoped, err := readScopeEntry(e.key, e.value)
		if err != nil {
			return nil, err
		}
		entries = append(entries, scoped)
	}
	return entries, nil
}

func readSweep(n *node) ([][]ScopeEntry, error) {
	if n.kind != listKind && !n.isEmptyCollection() {
		return nil, n.mismatch("sweep", "a list of scopes like [{Thread: 2}]")
	}
	var sweep [][]ScopeEntry
	for _, item := range n.items {
		entries, err := readScope(item, "an item of sweep")
		if err != nil {
			return nil, err
		}
		if len(entries) == 0 {
			return nil, diag.Errorf(item.pos, "this item of sweep changes nothing; give a type a scope, or remove it")
		}
		sweep = append(sweep, entries)
	}
	return sweep, nil
}

func readScopeEntry(name Name, n *node) (e ScopeEntry, err error) {
	e = ScopeEntry{Type: name, valuePos: n.pos}
	what := "the scope of " + name.Text
	if n.kind == listKind {
		e.list, err = readValues(n, what)
		return e, err
	}
	if low, high, ok := strings.Cut(n.text, ".."); ok {
		e.low, e.high = parseInteger(strings.TrimSpace(low)), parseInteger(strings.TrimSpace(high))
	} else {
		e.size = parseInteger(n.text)
	}
	switch {
	case e.size != nil:
	case e.low == nil || e.high == nil:
		return e, n.mismatch(what, scopeForms)
	case e.low.Cmp(e.high) > 0:
		return e, diag.Errorf(n.pos, "the window %v..%v is empty; put the smaller number first", e.low, e.high)
	}
	return e, nil
}

// readValues keeps each item as written, since only the type says what it means.
func readValues(list *node, what string) ([]Name, error) {
	if len(list.items) == 0 {
		return nil, diag.Errorf(list.pos, "%s is empty; list at least one value", what)
	}
	values := make([]Name, len(list.items))
	for i, item := range list.items {
		if item.kind != scalarKind && item.text == "" {
			return nil, item.mismatch("an item in "+what, "an integer, a constant or a string")
		}
		values[i] = Name{Text: item.text, Pos: item.pos}
	}
	return values, nil
}
