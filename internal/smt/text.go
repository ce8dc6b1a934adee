package smt

import (
	"errors"
	"math/big"
	"slices"
	"strconv"
)

// Strings never reach the solver. Each is a number, and the constants are so far
// apart, in their order, that all of a query's terms fit between any two.
const rankGap = 1 << 20

var (
	errOutOfRange = errors.New("gave a value outside its range")
	errNoText     = errors.New("gave a model with more strings between two others than there are")
)

func (q *query) rank(text string) int64 {
	i, _ := slices.BinarySearch(q.ranked, text)
	return int64(i) * rankGap
}

// textsFor gives a string to each number of a model, in the same order if the query asks about order.
func (q *query) textsFor(ranks []*big.Int) (map[string]string, error) {
	slices.SortFunc(ranks, (*big.Int).Cmp)
	texts, taken, last := map[string]string{}, slices.Clone(q.ranked), ""
	for _, rank := range slices.CompactFunc(ranks, func(a, b *big.Int) bool { return a.Cmp(b) == 0 }) {
		if rank.Sign() < 0 {
			return nil, errOutOfRange
		}
		below, offset := new(big.Int).DivMod(rank, big.NewInt(rankGap), new(big.Int))
		i := len(q.ranked) - 1
		if below.Cmp(big.NewInt(int64(i))) <= 0 {
			if i = int(below.Int64()); offset.Sign() == 0 {
				texts[rank.String()] = q.ranked[i]
				continue
			}
		}
		var found bool
		if !q.ordersTexts {
			last = unusedText(taken)
		} else if last, found = textAfter(max(last, q.ranked[i]), q.ranked[i+1:]); !found {
			return nil, errNoText
		}
		texts[rank.String()], taken = last, append(taken, last)
	}
	return texts, nil
}

const letters = "abcdefghijklmnopqrstuvwxyz"

func unusedText(taken []string) string {
	for n := 0; ; n++ {
		text := string(letters[n%len(letters)])
		if n >= len(letters) {
			text += strconv.Itoa(n / len(letters))
		}
		if !slices.Contains(taken, text) {
			return text
		}
	}
}

// textAfter finds a short string above low and below all of the higher ones, which are in order.
func textAfter(low string, higher []string) (string, bool) {
	candidates := mapped([]byte(letters), func(letter byte) string { return string(rune(letter)) })
	for _, text := range append(candidates, low+"a", low+"0", low+" ", low+"\x00") {
		if low < text && (len(higher) == 0 || text < higher[0]) {
			return text, true
		}
	}
	return "", false
}
