package smt

import (
	"bufio"
	"errors"
	"fmt"
	"math/big"
	"strings"
)

// A reply past these limits is refused.
const (
	maxReplyBytes = 16 << 20
	maxReplyDepth = 16
	maxDigits     = 100
)

var errTooLong = errors.New("gave a reply that is too long or too deeply nested")

// reply is an S-expression: a word, or a list.
type reply struct {
	word   string // a string literal keeps its opening quote, so that it is no other word
	items  []reply
	isList bool
}

type replyReader struct {
	source *bufio.Reader
	left   int
}

// readReply reads one reply and no more, since the solver is waiting for the next command.
func readReply(source *bufio.Reader) (reply, error) {
	r := &replyReader{source, maxReplyBytes}
	first, err := r.skipSpace()
	if err != nil {
		return reply{}, err
	}
	return r.read(first, 0)
}

func (r *replyReader) next() (byte, error) {
	if r.left--; r.left < 0 {
		return 0, errTooLong
	}
	return r.source.ReadByte()
}

func isSpace(c byte) bool { return c == ' ' || c == '\t' || c == '\r' || c == '\n' }

func (r *replyReader) skipSpace() (byte, error) {
	for inComment := false; ; {
		c, err := r.next()
		if inComment = c == ';' || inComment && c != '\n'; err != nil || !inComment && !isSpace(c) {
			return c, err
		}
	}
}

func (r *replyReader) read(first byte, depth int) (reply, error) {
	switch first {
	case '(':
		return r.list(depth + 1)
	case ')':
		return reply{}, errors.New("gave a reply with a stray parenthesis")
	case '|':
		word, err := r.until(func(c byte) bool { return c == '|' })
		return reply{word: word}, err
	case '"':
		word, err := r.until(func(c byte) bool { return c == '"' })
		return reply{word: `"` + word}, err
	}
	word, err := r.until(func(c byte) bool { return isSpace(c) || strings.IndexByte(`();"|`, c) >= 0 })
	if err == nil {
		err = r.source.UnreadByte()
	}
	return reply{word: string([]byte{first}) + word}, err
}

func (r *replyReader) until(ends func(byte) bool) (string, error) {
	var word []byte
	for {
		c, err := r.next()
		if err != nil || ends(c) {
			return string(word), err
		}
		word = append(word, c)
	}
}

func (r *replyReader) list(depth int) (reply, error) {
	list := reply{isList: true}
	if depth > maxReplyDepth {
		return list, errTooLong
	}
	for {
		c, err := r.skipSpace()
		if err != nil || c == ')' {
			return list, err
		}
		item, err := r.read(c, depth)
		if err != nil {
			return list, err
		}
		r.left -= 16 // an item takes far more memory than text
		list.items = append(list.items, item)
	}
}

func (r reply) String() string {
	switch {
	case r.isList:
		return "(" + strings.Join(mapped(r.items[:min(len(r.items), 4)], reply.String), " ") + ")"
	case strings.HasPrefix(r.word, `"`):
		return r.word[1:]
	default:
		return r.word
	}
}

func (r reply) unexpected() error { return fmt.Errorf("answered %.200q", r.String()) }

// readVerdict reads the answer to check-sat. An error before it voids it, since part of the query was then ignored.
func readVerdict(source *bufio.Reader) (satisfiable bool, err error) {
	r, err := readReply(source)
	switch {
	case err != nil:
		return false, err
	case r.word == "sat" || r.word == "unsat":
		return r.word == "sat", nil
	default:
		return false, r.unexpected()
	}
}

// readValues reads the answer to get-value. A bool is 0 or 1, and a bit-vector is unsigned.
func readValues(source *bufio.Reader, names []string) ([]*big.Int, error) {
	r, err := readReply(source)
	if err != nil {
		return nil, err
	}
	if !r.isList || len(r.items) != len(names) {
		return nil, r.unexpected()
	}
	values := make([]*big.Int, len(names))
	for i, pair := range r.items {
		if len(pair.items) == 2 && pair.items[0].word == names[i] {
			values[i] = pair.items[1].number()
		}
		if values[i] == nil {
			return nil, pair.unexpected()
		}
	}
	return values, nil
}

// number is nil if the reply is none.
func (r reply) number() *big.Int {
	switch {
	case r.word == "true":
		return big.NewInt(1)
	case r.word == "false":
		return big.NewInt(0)
	case strings.HasPrefix(r.word, "#x"):
		return digits(r.word[2:], 16)
	case strings.HasPrefix(r.word, "#b"):
		return digits(r.word[2:], 2)
	case len(r.items) == 3 && r.items[0].word == "_" && strings.HasPrefix(r.items[1].word, "bv"):
		return digits(r.items[1].word[2:], 10)
	case len(r.items) == 2 && r.items[0].word == "-":
		if n := digits(r.items[1].word, 10); n != nil {
			return n.Neg(n)
		}
	}
	return digits(r.word, 10)
}

func digits(text string, base int) *big.Int {
	if len(text) > maxDigits || strings.ContainsAny(text, "+-") {
		return nil
	}
	n, _ := new(big.Int).SetString(text, base)
	return n
}
