package prooffile

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"
	"unicode"

	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"

	"github.com/movercheck/movercheck/internal/diag"
)

// The parser recurses once a level, copies the path of keys into every node and
// is quadratic in the entries of a map, so all three are bounded before it runs.
const (
	maxDepth    = 32
	maxKeyBytes = 256
	maxTokens   = 20_000
)

// maxLookaheads bounds the tabs and < signs in a line, from each of which the lexer scans ahead.
const maxLookaheads = 256

// tabBeforeNothing matches the indentation of a blank line or a comment, where
// YAML allows a tab and the lexer does not.
var tabBeforeNothing = regexp.MustCompile(`(?m)^\t[ \t]*(#|$)`)

// document is the text of one YAML file, or of a flag's value if path is empty.
type document struct {
	path  string
	lines []string
}

// parseYAML returns the one value in text, or nil if there is none.
func parseYAML(path, text string) (root *node, err error) {
	text = tabBeforeNothing.ReplaceAllString(text, "$1")
	doc := &document{path: path, lines: strings.Split(text, "\n")}
	defer func() {
		if cause := recover(); cause != nil {
			root, err = nil, diag.Errorf(doc.at(nil), "the YAML parser gave up (%v); check the syntax", cause)
		}
	}()
	for i, line := range doc.lines {
		if strings.Count(line, "\t")+strings.Count(line, "<") > maxLookaheads {
			return nil, diag.Errorf(diag.Pos{File: path, Line: i + 1, Column: 1}, "this line has more than %d tabs and < signs; split it", maxLookaheads)
		}
	}
	// The lexer reads the last line differently if nothing ends it.
	tokens := lexer.Tokenize(strings.TrimSuffix(text, "\n") + "\n")
	if err := doc.screen(tokens); err != nil {
		return nil, err
	}
	file, err := parser.Parse(tokens, 0, parser.AllowDuplicateMapKey())
	if err != nil {
		return nil, doc.syntaxError(err)
	}
	for _, part := range file.Docs {
		if _, directive := part.Body.(*ast.DirectiveNode); directive || part.Body == nil {
			continue
		}
		if root != nil {
			return nil, secondDocument(doc.at(part.Body.GetToken()))
		}
		if root, err = (&builder{document: doc, anchors: map[string]*node{}}).build(part.Body); err != nil {
			return nil, err
		}
	}
	return root, nil
}

func (d *document) at(t *token.Token) diag.Pos {
	if t == nil || t.Position == nil {
		return diag.Pos{File: d.path, Line: 1, Column: 1}
	}
	column := max(t.Position.Column, 1)
	// The lexer does not count tabs, and counts the spaces that end a line too early.
	if line := d.line(t.Position.Line); len(line) <= longLine && (strings.Contains(line, "\t") || strings.HasSuffix(line, " ")) {
		column = nearestColumn(line, strings.TrimSpace(t.Origin), column)
	}
	return diag.Pos{File: d.path, Line: max(t.Position.Line, 1), Column: column}
}

// longLine is the length past which an exact column is not worth a search for each token.
const longLine = 1024

// nearestColumn is where text stands in line, as near to guess as it does, or guess if nowhere.
func nearestColumn(line, text string, guess int) int {
	nearest, least, column := guess, math.MaxInt, 0
	for i := range line {
		column++
		if distance := max(column-guess, guess-column); distance < least && strings.HasPrefix(line[i:], text) {
			nearest, least = column, distance
		}
	}
	return nearest
}

func (d *document) line(number int) string {
	if number < 1 || number > len(d.lines) {
		return ""
	}
	return d.lines[number-1]
}

func indentation(line string) string { return line[:len(line)-len(strings.TrimLeft(line, " \t"))] }

func (d *document) syntaxError(err error) error {
	var located interface {
		GetToken() *token.Token
		GetMessage() string
	}
	if errors.As(err, &located) {
		pos := d.at(located.GetToken())
		return diag.Errorf(pos, "this is not valid YAML: %s%s", located.GetMessage(), likelyCause(d.line(pos.Line)))
	}
	return diag.Errorf(d.at(nil), "this is not valid YAML: %v", err)
}

// likelyCause names a habit from elsewhere that the parser's message does not.
func likelyCause(line string) string {
	for _, r := range line {
		if r > unicode.MaxASCII && unicode.IsSpace(r) {
			return fmt.Sprintf("; this line has %U, which only looks like a space", r)
		}
	}
	if strings.HasPrefix(strings.TrimSpace(line), "//") {
		return "; a comment starts with #, in JSON too"
	}
	return ""
}

func secondDocument(pos diag.Pos) error {
	return diag.Errorf(pos, "a second YAML document starts here; give each proof a file of its own")
}

func tooDeep(pos diag.Pos) error {
	return diag.Errorf(pos, "lists and maps are nested more than %d deep; no proof needs that", maxDepth)
}

// screen refuses what the parser would be slow on, would drop or would explain badly.
func (d *document) screen(tokens token.Tokens) error {
	if len(tokens) > maxTokens {
		return diag.Errorf(d.at(tokens[maxTokens]), "there are more than %d YAML tokens; write long lists of integers as a..b", maxTokens)
	}
	var (
		depth          nesting
		previous       *token.Token
		started, ended bool
	)
	for _, t := range tokens {
		if t.Type == token.CommentType {
			continue
		}
		pos := d.at(t)
		if err := d.screenToken(t, previous, depth.brackets > 0); err != nil {
			return err
		}
		if depth.after(t, d.at(previous).Column) > maxDepth {
			return tooDeep(pos)
		}
		switch {
		case t.Type == token.DocumentEndType:
			ended = true
		case ended, started && t.Type == token.DocumentHeaderType:
			return secondDocument(pos)
		case t.Type == token.DocumentHeaderType || !strings.HasPrefix(d.line(pos.Line), "%"):
			started = true
		}
		previous = t
	}
	return nil
}

func (d *document) screenToken(t, previous *token.Token, bracketed bool) error {
	pos := d.at(t)
	blockText := previous != nil && (previous.Type == token.LiteralType || previous.Type == token.FoldedType)
	if !bracketed && (!blockText || t.Type == token.InvalidType) {
		if tab := strings.IndexByte(indentation(d.line(pos.Line)), '\t'); tab >= 0 {
			pos.Column = tab + 1
			return diag.Errorf(pos, "a tab is used as indentation; YAML needs spaces")
		}
	}
	switch {
	case t.Type == token.TagType:
		return diag.Errorf(pos, "YAML tags mean nothing in a proof; remove %s", shown(strings.TrimSpace(t.Value)))
	case t.Type == token.DoubleQuoteType && strings.Contains(strings.TrimSpace(t.Origin), "\t"):
		// For each such tab the lexer would skip a character after the string.
		return diag.Errorf(pos, `there is a tab between these double quotes; write \t, or use a | block`)
	case t.Type == token.MappingKeyType:
		return diag.Errorf(pos, "a key must be a plain name; write `key: value`, without the ?")
	case t.Type == token.MappingValueType && previous != nil && len(previous.Value) > maxKeyBytes:
		return diag.Errorf(d.at(previous), "this key is longer than %d bytes; shorten it", maxKeyBytes)
	}
	return nil
}

// nesting estimates, from below, how deep a token lies.
type nesting struct {
	brackets int
	columns  []int // of the open lists and maps that have no brackets
}

func (n *nesting) after(t *token.Token, previousColumn int) int {
	switch t.Type {
	case token.SequenceStartType, token.MappingStartType:
		n.brackets++
	case token.SequenceEndType, token.MappingEndType:
		n.brackets = max(n.brackets-1, 0)
	case token.SequenceEntryType:
		n.open(t.Position.Column)
	case token.MappingValueType:
		if n.brackets == 0 {
			n.open(previousColumn)
		}
	}
	return n.brackets + len(n.columns)
}

func (n *nesting) open(column int) {
	for len(n.columns) > 0 && n.columns[len(n.columns)-1] >= column {
		n.columns = n.columns[:len(n.columns)-1]
	}
	n.columns = append(n.columns, column)
}
