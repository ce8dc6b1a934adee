package sat

import (
	"math/rand/v2"
	"testing"
)

func newCircuit() *Circuit { return NewCircuit(func(int) {}) }

const littleRoom = 100

// solve takes small turns, so that it also tests that a search can be taken up again.
func solve(c *Circuit, root Lit) (answer Answer, s *Solver) {
	s = c.Solver(root)
	for s.room = littleRoom; answer == Unknown; {
		answer = s.Run(10)
	}
	return answer, s
}

// table is a literal and its value for each of the 64 assignments of six inputs.
type table struct {
	lit  Lit
	rows uint64
}

func (t table) not() table { return table{t.lit.Not(), ^t.rows} }

func randomTables(c *Circuit, r *rand.Rand) (all []table) {
	for i := range 6 {
		input := table{lit: c.Input()}
		for row := range 64 {
			input.rows |= uint64(row>>i&1) << row
		}
		all = append(all, input)
	}
	all = append(all, table{False, 0})
	some := func() table {
		t := all[r.IntN(len(all))]
		if r.IntN(2) == 0 {
			return t.not()
		}
		return t
	}
	for range 40 {
		switch x, y, z := some(), some(), some(); r.IntN(4) {
		case 0:
			all = append(all, table{c.If(x.lit, y.lit, z.lit), x.rows&y.rows | ^x.rows&z.rows})
		case 1:
			either, isFirst := c.Join(c.And(x.lit, y.lit), c.And(z.lit, y.lit.Not()))
			rows := x.rows&y.rows | z.rows&^y.rows
			all = append(all, table{either, rows}, table{c.And(either, isFirst), x.rows & y.rows})
		default:
			all = append(all, table{c.And(x.lit, y.lit), x.rows & y.rows})
		}
	}
	return all
}

func TestAnswersAgreeWithTruthTables(t *testing.T) {
	counts := map[Answer]int{}
	for seed := range uint64(150) {
		c, r := newCircuit(), rand.New(rand.NewPCG(seed, 1))
		all := randomTables(c, r)
		for _, x := range all {
			y, input := all[r.IntN(len(all))], all[r.IntN(6)]
			if r.IntN(2) == 0 {
				input = input.not()
			}
			for _, root := range []table{
				{c.And(x.lit, y.lit), x.rows & y.rows},
				{c.Given(x.lit, map[Lit]bool{input.lit: true}), x.rows & input.rows},
			} {
				answer, _ := solve(c, root.lit)
				if counts[answer]++; (answer == Possible) != (root.rows != 0) {
					t.Fatalf("seed %d: got %d for the rows %x", seed, answer, root.rows)
				}
			}
		}
	}
	if counts[Possible] < 1000 || counts[Impossible] < 1000 {
		t.Errorf("the circuits are too one-sided: %v", counts)
	}
}

func TestWishesAreGrantedInOrder(t *testing.T) {
	for seed := range uint64(50) {
		c := newCircuit()
		all := randomTables(c, rand.New(rand.NewPCG(seed, 2)))
		wishes := []table{all[3], all[0].not(), all[5], all[1].not()}
		for _, root := range all {
			s, rows := c.Solver(root.lit, wishes[0].lit, wishes[1].lit, wishes[2].lit, wishes[3].lit), root.rows
			for i := 0; i < len(wishes) && s.Run(1<<20) == Possible; i++ {
				if can := rows&wishes[i].rows != 0; can != s.Granted(i) {
					t.Fatalf("seed %d: wish %d can be granted: %t, but the solver disagrees", seed, i, can)
				} else if can {
					rows &= wishes[i].rows
				}
			}
		}
	}
}

// pigeons is true if each pigeon has a hole to itself.
func pigeons(c *Circuit, count, holes int) Lit {
	root, taken := True, make([]Lit, holes)
	for range count {
		housed := False
		for hole := range taken {
			sits := c.Input()
			root = c.And(root, c.And(sits, taken[hole]).Not())
			housed, taken[hole] = c.Or(housed, sits), c.Or(taken[hole], sits)
		}
		root = c.And(root, housed)
	}
	return root
}

func TestLongSearchForgetsClausesAndEnds(t *testing.T) {
	c := newCircuit()
	if answer, s := solve(c, pigeons(c, 8, 7)); answer != Impossible || s.room == littleRoom {
		t.Errorf("eight pigeons in seven holes: got %d after %d conflicts", answer, s.Conflicts())
	}
	if answer, _ := solve(c, pigeons(c, 8, 8)); answer != Possible {
		t.Errorf("eight pigeons in eight holes: got %d", answer)
	}
}

func TestCertifierRejectsWhatDoesNotFollow(t *testing.T) {
	const a, b, c Lit = 2, 4, 6
	aGivesB, bGivesC := []Lit{a.Not(), b}, []Lit{b.Not(), c}
	follows := func(lemma []Lit, steps ...[]Lit) (ok bool) {
		defer func() { ok = recover() == nil }()
		(&certifier{holds: make([]bool, 8)}).derive(lemma, steps...)
		return true
	}
	if !follows([]Lit{a.Not(), c}, aGivesB, bGivesC) {
		t.Error("a gives c")
	}
	if follows([]Lit{c}, aGivesB, bGivesC) || follows([]Lit{a.Not(), c}, aGivesB) || follows(nil, aGivesB, bGivesC) {
		t.Error("a lemma passes that does not follow")
	}
}
