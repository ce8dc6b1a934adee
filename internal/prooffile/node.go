package prooffile

import (
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/movercheck/movercheck/internal/diag"
)

type kind int

const (
	nullKind kind = iota
	scalarKind
	listKind
	mapKind
)

// node is a YAML value. A scalar is only its text, so quoting never changes what it means.
//
// The methods that read a node take what to call it in an error.
type node struct {
	kind    kind
	pos     diag.Pos
	text    string   // of a scalar, or of a null that is spelt out
	textPos diag.Pos // where the text starts, after any quote
	items   []*node
	entries []entry

	descendants, height int // with aliases written out
}

type entry struct {
	key   Name
	value *node
}

// shown quotes the user's text for a message, cut short if it is long.
func shown(text string) string {
	const most = 60
	if runes := []rune(text); len(runes) > most {
		text = string(runes[:most]) + "..."
	}
	return strconv.Quote(text)
}

func (n *node) mismatch(what, want string) error {
	found := shown(n.text)
	switch {
	case n.kind == listKind:
		found = "a list"
	case n.kind == mapKind:
		found = "a map"
	case n.kind == nullKind && n.text == "":
		return diag.Errorf(n.pos, "%s has no value; it must be %s", what, want)
	case n.kind == nullKind:
		found = "null"
	}
	return diag.Errorf(n.pos, "%s must be %s, not %s", what, want, found)
}

// get returns a map's entry. Its value is nil if there is none.
func (n *node) get(key string) entry {
	for _, e := range n.entries {
		if e.key.Text == key {
			return e
		}
	}
	return entry{}
}

// checkKeys makes sure that n is a map with no keys but the known ones.
func (n *node) checkKeys(what string, known []string) error {
	if n.kind != mapKind {
		return n.mismatch(what, "a map of keys and values")
	}
	for _, e := range n.entries {
		if !slices.Contains(known, e.key.Text) {
			return diag.Errorf(e.key.Pos, "unknown key %s in %s; %s", shown(e.key.Text), what, diag.Suggest(e.key.Text, known))
		}
	}
	return nil
}

func (n *node) oneOrMany() []*node {
	if n.kind == listKind {
		return n.items
	}
	return []*node{n}
}

// isEmptyCollection reports whether n is [] or {}.
func (n *node) isEmptyCollection() bool {
	return (n.kind == listKind || n.kind == mapKind) && len(n.items)+len(n.entries) == 0
}

// clears reports whether n withdraws what a base proof says: false, [] or {}.
func (n *node) clears() bool { return n.isEmptyCollection() || strings.EqualFold(n.text, "false") }

func (n *node) name(what, want string) (Name, error) {
	if n.kind != scalarKind || strings.TrimSpace(n.text) == "" {
		return Name{}, n.mismatch(what, want)
	}
	return Name{Text: n.text, Pos: n.pos}, nil
}

// names reads a list of distinct names, or a single one.
func (n *node) names(what string) ([]Name, error) {
	subject, want := what, "a name or a list of names"
	if n.kind == listKind {
		subject, want = "an item of "+what, "a name"
	}
	var names []Name
	seen := map[string]bool{}
	for _, item := range n.oneOrMany() {
		name, err := item.name(subject, want)
		if err != nil {
			return nil, err
		}
		if seen[name.Text] {
			return nil, diag.Errorf(name.Pos, "%s is listed twice in %s; remove one", shown(name.Text), what)
		}
		seen[name.Text] = true
		names = append(names, name)
	}
	return names, nil
}

// pairs reads a map from names to names, which looks like example.
func (n *node) pairs(what, example string) ([]Pair, error) {
	if n.kind != mapKind {
		return nil, n.mismatch(what, "a map like "+example)
	}
	var pairs []Pair
	for _, e := range n.entries {
		value, err := e.value.name(e.key.Text+" in "+what, "one name, as in "+example)
		if err != nil {
			return nil, err
		}
		pairs = append(pairs, Pair{Key: e.key, Value: value})
	}
	return pairs, nil
}

func (n *node) boolean(what string) (bool, error) {
	text := strings.ToLower(n.text)
	if text != "true" && text != "false" {
		return false, n.mismatch(what, "true or false")
	}
	return text == "true", nil
}

// count reads a number from 1 to most.
func (n *node) count(what string, most int) (int, error) { return n.number(what, 1, most) }

func (n *node) number(what string, least, most int) (int, error) {
	value := parseInteger(n.text)
	if value == nil || value.Cmp(big.NewInt(int64(least))) < 0 || value.Cmp(big.NewInt(int64(most))) > 0 {
		return 0, n.mismatch(what, fmt.Sprintf("a number from %d to %d", least, most))
	}
	return int(value.Int64()), nil
}

// A leading zero is left out: it means octal in some versions of YAML and not in others.
var integerPattern = regexp.MustCompile(`^[-+]?(0|[1-9][0-9_]{0,63}|0x[0-9a-fA-F_]{1,64})$`)

// parseInteger returns nil if text is not an integer.
func parseInteger(text string) *big.Int {
	if !integerPattern.MatchString(text) {
		return nil
	}
	value, ok := new(big.Int).SetString(text, 0)
	if !ok {
		return nil
	}
	return value
}
