package smt

import (
	"bufio"
	"fmt"
	"regexp"
	"strings"
	"testing"
)

func source(text string) *bufio.Reader { return bufio.NewReader(strings.NewReader(text)) }

func TestValuesAreReadAsBothSolversWriteThem(t *testing.T) {
	const text = "; a remark\n((a true) (|b| false)\r\n (c (- 9223372036854775808)) (d 18446744073709551615) (e #xff) (f #b101) (g (_ bv12 8)))\nsat\n"
	replies := source(text)
	values, err := readValues(replies, strings.Fields("a b c d e f g"))
	if got, want := fmt.Sprint(values), "[1 0 -9223372036854775808 18446744073709551615 255 5 12]"; got != want || err != nil {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
	if satisfiable, err := readVerdict(replies); !satisfiable || err != nil {
		t.Errorf("the next reply is %v, %v", satisfiable, err)
	}
}

func TestBadValuesAreRefused(t *testing.T) {
	for _, text := range []string{
		"", "a\n", "()", "((a))", "((a 1 2))", "((a 1) (a 1))", "((b 1))", "((a 1)", "((a -1))", "((a 1.5))", "((a 1_0))", "((a (- (- 1))))",
		"((a #x))", "((a #b2))", `((a "1"))`, "((a ()))", "((a (/ 1 2)))", "((a " + strings.Repeat("9", maxDigits+1) + "))",
	} {
		if values, err := readValues(source(text), []string{"a"}); err == nil {
			t.Errorf("%q gives %v", text, values)
		}
	}
}

// FuzzReplies wants a verdict only where the text opens with one, and values that read back the same.
func FuzzReplies(f *testing.F) {
	for _, text := range []string{
		"sat\n", "unsat\n", "unknown\n", "; unsat\nsat ", "(error \"line 1: unsat \"\"x\"\"\")\nunsat\n", "|unsat|", "unsat",
		"((a 1) (b (- 2)))", "((a #x0f) (b (_ bv3 8)))", "((|a| true)\n (b #b1))", "((((((((((((((((((", ")",
	} {
		f.Add(text)
	}
	opening := regexp.MustCompile(`^(?:[ \t\r\n]|;[^\n]*\n)*(?:\|(sat|unsat)\||(sat|unsat)[ \t\r\n();"|])`)
	f.Fuzz(func(t *testing.T, text string) {
		want := ""
		if match := opening.FindStringSubmatch(text); match != nil {
			want = match[1] + match[2]
		}
		if satisfiable, err := readVerdict(source(text)); (err == nil) != (want != "") || satisfiable != (want == "sat") {
			t.Fatalf("got %v, %v; want %q", satisfiable, err, want)
		}
		names := []string{"a", "b"}
		values, err := readValues(source(text), names)
		if err != nil {
			if len(err.Error()) > 2500 || strings.ContainsAny(err.Error(), "\n\x1b") {
				t.Fatalf("the error is not fit to show: %q", err)
			}
			return
		}
		again, err := readValues(source(fmt.Sprintf("((a %s) (b %s))", numeral(values[0]), numeral(values[1]))), names)
		if len(values[0].String()) <= maxDigits && len(values[1].String()) <= maxDigits && (err != nil || fmt.Sprint(again) != fmt.Sprint(values)) {
			t.Fatalf("%v reads back as %v, %v", values, again, err)
		}
	})
}
