package gen

import (
	"strings"
	"unicode"

	"github.com/dave/jennifer/jen"
)

const commentWidth = 96

// oneLine keeps a model's text from ending the comment that it stands in.
func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, text)
}

// wrap makes the lines of a comment. A blank line in the text starts a paragraph.
func wrap(text string) (lines []string) {
	for i, paragraph := range strings.Split(text, "\n\n") {
		if i > 0 {
			lines = append(lines, "//")
		}
		line := "//"
		for _, word := range strings.Fields(oneLine(paragraph)) {
			// A line that began with +build would be a build constraint.
			if line != "//" && len(line)+len(word) >= commentWidth && word[0] != '+' {
				lines, line = append(lines, line), "//"
			}
			line += " " + word
		}
		lines = append(lines, line)
	}
	return lines
}

func commented(text string) *jen.Statement {
	code := jen.Null()
	if text != "" {
		for _, line := range wrap(text) {
			code.Comment(line).Line()
		}
	}
	return code
}
