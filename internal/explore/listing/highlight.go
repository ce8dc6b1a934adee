// Package listing prepares a model's source for a page: split into tokens, and for a
// procedure with its calls labelled and its blocks marked.
package listing

import (
	"go/scanner"
	"go/token"
	"strings"
)

// Token is a piece of a line. Class is keyword, comment, directive, literal or "".
type Token struct{ Class, Text string }

// Line is one line of source.
type Line struct {
	Number int
	Tokens []Token
}

// Highlight splits Go source, which need not be whole or right, into lines numbered from the given one.
func Highlight(text string, first int) []Line {
	text = strings.ReplaceAll(strings.TrimRight(text, "\r\n"), "\r", "")
	lines := []Line{{Number: first}}
	add := func(class, text string) {
		for i, part := range strings.Split(text, "\n") {
			if i > 0 {
				lines = append(lines, Line{Number: first + len(lines)})
			}
			if last := &lines[len(lines)-1]; part != "" {
				last.Tokens = append(last.Tokens, Token{class, part})
			}
		}
	}
	var s scanner.Scanner
	file := token.NewFileSet().AddFile("", -1, len(text))
	s.Init(file, []byte(text), nil, scanner.ScanComments)
	done := 0
	for pos, kind, literal := s.Scan(); kind != token.EOF; pos, kind, literal = s.Scan() {
		if class, start := classOf(kind, literal), file.Offset(pos); class != "" && start >= done && strings.HasPrefix(text[start:], literal) {
			add("", text[done:start])
			add(class, literal)
			done = start + len(literal)
		}
	}
	add("", text[done:])
	return lines
}

func classOf(kind token.Token, literal string) string {
	switch {
	case kind == token.COMMENT && strings.HasPrefix(literal, "//mover:"):
		return "directive"
	case kind == token.COMMENT:
		return "comment"
	case kind.IsKeyword():
		return "keyword"
	case kind.IsLiteral() && kind != token.IDENT:
		return "literal"
	}
	return ""
}
