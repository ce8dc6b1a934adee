package stepper

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/movercheck/movercheck/internal/eval"
)

// The limits of a run: its moves, and the length of its text.
const (
	maxMoves     = 200
	maxMovesText = 6000
)

// ErrBadRequest marks a request that the stepper cannot have written.
var ErrBadRequest = errors.New("this is no address of the stepper")

// turn is a move as a URL has it: t1.0.2 is thread 1 with the picks 0 and 2. Dashes join those of a run.
type turn struct {
	mover eval.Mover
	picks []int
}

func (t turn) String() string {
	text := fmt.Appendf(nil, "%c%d", t.mover.Kind, t.mover.Index)
	for _, pick := range t.picks {
		text = fmt.Appendf(text, ".%d", pick)
	}
	return string(text)
}

func parseTurn(text string) (turn, error) {
	if text == "" {
		return turn{}, fmt.Errorf("%w: a move is empty", ErrBadRequest)
	}
	var numbers []int
	for part := range strings.SplitSeq(text[1:], ".") {
		n, err := strconv.ParseUint(part, 10, 31)
		if err != nil || len(numbers) > eval.MaxPicks {
			return turn{}, fmt.Errorf("%w: a move is a letter and some numbers, as in t1.0.2", ErrBadRequest)
		}
		numbers = append(numbers, int(n))
	}
	return turn{eval.Mover{Kind: eval.MoverKind(text[0]), Index: numbers[0]}, numbers[1:]}, nil
}

func parseMoves(text string) ([]turn, error) {
	if len(text) > maxMovesText || strings.Count(text, "-") >= maxMoves {
		return nil, fmt.Errorf("%w: a run has at most %d moves and %d characters", ErrBadRequest, maxMoves, maxMovesText)
	}
	var turns []turn
	for part := range strings.SplitSeq(text, "-") {
		t, err := parseTurn(part)
		if err != nil {
			return nil, err
		}
		turns = append(turns, t)
	}
	return turns, nil
}

func turnsOf(path []*eval.Position) []turn {
	turns := make([]turn, len(path))
	for i, p := range path {
		turns[i] = turn{p.Mover, p.Picks}
	}
	return turns
}

// movesOf is the text of the run that ends at a position.
func movesOf(end *eval.Position) string {
	var texts []string
	for _, t := range turnsOf(end.Path()) {
		texts = append(texts, t.String())
	}
	return strings.Join(texts, "-")
}

// play makes as many of the moves as it can, and reports whether that was all.
func play(ctx context.Context, st *eval.Stepper, at *eval.Position, turns []turn) (end *eval.Position, whole bool, err error) {
	for _, t := range turns {
		if t.mover.Kind == eval.Test {
			return at, false, nil
		}
		next, err := st.Take(ctx, at, t.mover, t.picks)
		if next == nil {
			return at, false, err
		}
		at = next
	}
	return at, true, nil
}
