package prooffile

import (
	"strings"

	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/token"

	"github.com/movercheck/movercheck/internal/diag"
)

// maxNodes bounds a document's size once its aliases are written out.
const maxNodes = 100_000

// builder turns the parser's tree into nodes, resolving aliases and merge keys.
type builder struct {
	*document
	anchors map[string]*node
}

func (b *builder) build(source ast.Node) (*node, error) {
	switch source := source.(type) {
	case *ast.MappingNode:
		pos := b.at(source.Start)
		if !source.IsFlowStyle && len(source.Values) > 0 {
			pos = b.at(source.Values[0].Key.GetToken())
		}
		return b.mapping(pos, source.Values)
	case *ast.MappingValueNode:
		return b.mapping(b.at(source.Key.GetToken()), []*ast.MappingValueNode{source})
	case *ast.SequenceNode:
		return b.sequence(source)
	case *ast.AnchorNode:
		name := source.Name.GetToken().Value
		delete(b.anchors, name)
		value, err := b.build(source.Value)
		b.anchors[name] = value
		return value, err
	case *ast.AliasNode:
		name := source.Value.GetToken().Value
		if value := b.anchors[name]; value != nil {
			return value, nil
		}
		return nil, diag.Errorf(b.at(source.Start), "no anchor %s ends before this alias; define it first", shown("&"+name))
	case *ast.LiteralNode:
		pos := b.blockStart(source)
		return &node{kind: scalarKind, text: source.Value.Value, pos: pos, textPos: pos}, nil
	case ast.ScalarNode:
		return b.scalar(source.GetToken()), nil
	}
	return nil, diag.Errorf(b.at(source.GetToken()), "this kind of YAML means nothing in a proof; write a name, a list or a map")
}

func (b *builder) scalar(t *token.Token) *node {
	n := &node{kind: scalarKind, text: t.Value, pos: b.at(t), textPos: b.at(t)}
	switch t.Type {
	case token.ImplicitNullType:
		n.kind, n.text = nullKind, ""
	case token.NullType:
		n.kind = nullKind
	case token.SingleQuoteType, token.DoubleQuoteType:
		n.textPos.Column++
	}
	return n
}

// blockStart is where the text of a | or > block starts: on the next line, after
// the indentation that was taken off.
func (b *builder) blockStart(block *ast.LiteralNode) diag.Pos {
	pos := b.at(block.Start)
	line := pos.Line + 1
	for text := range strings.Lines(block.Value.Value) {
		if strings.TrimSpace(text) != "" {
			removed := len(indentation(b.line(line))) - len(indentation(text))
			return diag.Pos{File: b.path, Line: pos.Line + 1, Column: max(removed, 0) + 1}
		}
		line++
	}
	return pos
}

func (b *builder) sequence(source *ast.SequenceNode) (*node, error) {
	list := &node{kind: listKind, pos: b.at(source.Start), height: 1}
	for _, value := range source.Values {
		item, err := b.child(list, value)
		if err != nil {
			return nil, err
		}
		list.items = append(list.items, item)
	}
	return list, nil
}

// child builds a part of parent, and charges it to the limits. An alias shares
// its anchor's node, so only the count grows.
func (b *builder) child(parent *node, source ast.Node) (*node, error) {
	n, err := b.build(source)
	if err != nil {
		return nil, err
	}
	parent.descendants += 1 + n.descendants
	parent.height = max(parent.height, 1+n.height)
	switch {
	case parent.descendants > maxNodes:
		return nil, diag.Errorf(b.at(source.GetToken()), "aliases expand to more than %d values; use fewer", maxNodes)
	case parent.height > maxDepth:
		return nil, tooDeep(b.at(source.GetToken()))
	}
	return n, nil
}

func (b *builder) mapping(pos diag.Pos, pairs []*ast.MappingValueNode) (*node, error) {
	m := &node{kind: mapKind, pos: pos, height: 1}
	written := map[string]diag.Pos{}
	entries := make([]entry, len(pairs))
	for i, pair := range pairs {
		key, err := b.child(m, pair.Key)
		if err != nil {
			return nil, err
		}
		if key.text == "" {
			return nil, key.mismatch("a key", "a name")
		}
		if first, ok := written[key.text]; ok {
			return nil, diag.Errorf(key.pos, "duplicate key %s, first given on line %d; keep one", shown(key.text), first.Line)
		}
		written[key.text] = key.pos
		value, err := b.child(m, pair.Value)
		if err != nil {
			return nil, err
		}
		if value.kind == nullKind && value.text == "" {
			value = &node{kind: nullKind, pos: key.pos}
		}
		entries[i] = entry{key: Name{Text: key.text, Pos: key.pos}, value: value}
	}
	for i, e := range entries {
		if !pairs[i].Key.IsMergeKey() {
			m.entries = append(m.entries, e)
		} else if err := m.merge(e.value, written); err != nil {
			return nil, err
		}
	}
	return m, nil
}

// merge adds the entries of a << key. A key that is written out wins, and so
// does that of an earlier source.
func (n *node) merge(value *node, taken map[string]diag.Pos) error {
	for _, source := range value.oneOrMany() {
		if source.kind != mapKind {
			return source.mismatch("the value of <<", "a map or a list of maps")
		}
		for _, e := range source.entries {
			if _, ok := taken[e.key.Text]; !ok {
				taken[e.key.Text] = e.key.Pos
				n.entries = append(n.entries, e)
			}
		}
	}
	return nil
}
