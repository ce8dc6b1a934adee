// Package tricky is Go that is easy to lower wrongly. Every action runs both
// natively and through the IR.
package tricky

import (
	"cmp"
	"fmt"

	"github.com/movercheck/movercheck/actions"
)

type (
	Key   int
	Flag  bool
	Row   [3]int8
	Tally map[Key]uint8
)

type Point struct{ X, Y int8 }

type Shape struct {
	Point
	Row Row
}

type Box struct {
	M map[Key]int
	N int
}

type State struct {
	Shape
	N, K  int
	Byte  byte
	Wide  uint64
	Text  string
	Flag  Flag
	Grid  [2]Row
	M     map[Key]int
	Up    map[Key]bool
	At    map[Key]Point
	Tally Tally
	Box   Box
	A, B  actions.Set[Key]
	Q     actions.Seq[int8]
}

//mover:action
func (s *State) Wrap(a, b int8, u uint64, n int) (int8, int8, uint64, int, uint16, int32) {
	s.Byte -= byte(a) * 77
	s.Wide = s.Wide*u + ^u
	s.X, s.Y = -a, a*b+b-100
	return a &^ b, a | b ^ 5, uint64(a) + 1<<63, n * n * n, uint16(b), rune(u)
}

//mover:action
func (s *State) Divide(a, b int8, u, v uint64) (int8, int8, uint64, uint64, bool) {
	return a / b, a % b, u / v, u % v, u < v
}

//mover:action
func (s *State) Shift(a int8, n int, u uint64, by uint8) (int8, int8, uint64, int64, uint8) {
	s.Wide >>= 2.0
	s.N <<= 200
	var small uint8 = 1 << by
	return a << by, a >> u, u >> n, 1 << n, small
}

//mover:action
func (s *State) Assignments(a, b int8) {
	s.X += a
	s.X *= b
	s.X ^= a
	s.X |= 1
	s.Y &= b
	s.Y &^= a
	s.Y %= 7
	s.N /= 2
	s.K--
}

//mover:action
func (s *State) Strings(t string) (bool, int, string, int) {
	s.Text += t + "é"
	return t < s.Text, len(s.Text), min(t, "b", s.Text), cmp.Compare(t, "a")
}

//mover:action
func (s *State) Bools(a, b int8, u uint64) (Flag, bool, uint64) {
	var less Flag = a < b
	s.Flag = !s.Flag && less || a == 3
	if s.Flag == (b > 0) {
		s.N++
	}
	return less != s.Flag, bool(less) && cmp.Less(u, 2), max(u, s.Wide, 1)
}

func (s *State) next() int { s.N++; return s.N }
func (s *State) now() int  { return s.N }

//mover:action
func (s *State) Order() (int, [3]int) {
	s.K = s.now() - s.next()*s.now() + s.next()
	s.N = s.next() * 2
	return s.next() - s.next(), [3]int{2: s.now(), 0: s.next(), s.now()}
}

//mover:action
func (s *State) ShortCircuit(i int, b bool) bool {
	if b && s.next() > 1 || s.next() > 2 && s.N < 5 {
		s.K++
	}
	return i >= 0 && i < 3 && s.Row[i] > 0 || b || s.Row[i] == 0
}

//mover:action
func (s *State) Index(i int8, j uint64, k uint8) int8 {
	var wide [300]int8
	wide[k] = 4
	s.Grid[i][j]++
	return wide[255] + wide[1]
}

//mover:action
func (s *State) Tuples(i int) (int, int) {
	s.X, s.Y = s.Y, s.X
	i, s.Row[i] = 1, 9
	s.K, s.K = 1, 2
	j, i := i+1, i+5
	_, k := divide(i, j)
	var q, r = divide(s.N, 3)
	s.N, _ = divide(q+r, k+1)
	return divide(i, j)
}

func divide(a, b int) (q, r int) {
	if b == 0 {
		return
	}
	q, r = a%b, a/b
	return r, q
}

func swap(a, b *int8)         { *a, *b = *b, *a }
func (p *Point) move(by int8) { p.X += by; p.Y += by }
func (p Point) moved() Point  { p.move(1); return p }
func (r *Row) rotate()        { swap(&r[0], &r[1]); swap(&r[1], &(*r)[2]) }
func add(p *Point, q Point)   { p.X += q.Y; p.Y += q.X }
func (s *State) stale(n int) int {
	s.next()
	return n
}

//mover:action
func (s *State) Pointers(i int) (Point, int) {
	p := &s.Grid[i]
	i = 0
	q := p
	q.rotate()
	swap(&p[i], &s.X)
	s.move(s.X)
	add(&s.Point, s.Point)
	local := &Point{Y: 2}
	local.move(p[2])
	old := s.stale(s.N)
	return local.moved().moved(), old
}

//mover:action
func (s *State) Copies() (Shape, bool) {
	old := s.Shape
	for i, v := range s.Row {
		s.Row[2-i] = v + 1
	}
	var plain [3]int8 = s.Row
	plain[0]++
	s.Grid[1] = plain
	s.Point = Point(struct{ X, Y int8 }{old.Y, 1})
	return old, plain == s.Grid[0] || old == s.Shape
}

//mover:action
func (s *State) Switch(n int) (path int) {
	switch m := n + 1; m {
	case 0, s.next():
		path += 1
		fallthrough
	default:
		path += 10
		if s.K > 0 {
			break
		}
		fallthrough
	case 2:
		path += 100
	case 3:
	}
	switch s.N {
	case s.next():
		path = -1
	}
	switch {
	case n > 2:
		return -path
	case s.Row[n] > 0:
		path++
	}
	return
}

//mover:action
func (s *State) Labels(n int8) (sum int) {
outer:
	for i := 0; i < 4; i++ {
		for j := int8(0); ; j++ {
			switch {
			case j > 3:
				continue outer
			case j == n:
				continue
			case int(j)+i == s.K:
				break outer
			case i == 2:
				break
			default:
				sum += i
			}
			sum++
		}
	}
	return sum
}

//mover:action
func (s *State) Loops(n int8) (sum, last int) {
	for i := range n {
		n--
		i += 2
		sum += int(i)
	}
	for i := 0; i < 6; i++ {
		if i == s.K {
			i++
		}
		var fresh int
		fresh += i
		sum += fresh
	}
	for last = range 300 {
		if last%2 == 0 {
			continue
		}
	}
	for range s.Grid[s.K] {
		sum++
	}
	for sum > 9 {
		sum /= 3
	}
	return
}

func find(r Row, want int8) int {
	for i, v := range r {
		if v == want {
			return i
		}
	}
	return -1
}

func pick(first bool, a, b int) int {
	if first {
		return a
	}
	return b
}

//mover:action
func (s *State) Helpers(v int8, n int) int {
	if v > 100 {
		panic(fmt.Sprint("too large: ", v))
	}
	actions.Assert(v != 2)
	actions.Assume(v != 3)
	return find(s.Row, v)*10 + find(s.Grid[0], v) + pick(true, n, 6/n)
}

func (t Tally) bump(k Key)    { t[k]++ }
func (b Box) get(k Key) int   { return b.M[k] + b.N }
func (b Box) put(k Key)       { b.M[k] = b.N }
func wipe(m map[Key]bool)     { clear(m) }
func (s State) double() int   { return s.N * 2 }
func first(m map[Key]int) int { m[0]++; return m[0] }

//mover:action
func (s *State) Maps(k Key, n int) int {
	s.Tally.bump(k)
	s.Box.put(k)
	s.M[k] += s.Box.get(1) + s.double()
	delete(s.At, k)
	local := map[Key]int{0: n, 1: 5}
	local[k]++
	switch n {
	case 0:
		wipe(s.Up)
	case 1:
		s.Tally = map[Key]uint8{k: s.Byte}
	case 2:
		s.Box = Box{M: make(map[Key]int), N: 1}
	}
	return first(local) + first(map[Key]int{k: n})
}

//mover:action
func (s *State) Ranges() (sum, count int, top uint8, some bool) {
	for _, v := range s.M {
		sum += v
	}
	for k, p := range s.At {
		sum -= int(p.X) * int(k)
	}
	for k := range s.Up {
		if !s.Up[k] {
			continue
		}
		count++
		s.A.Add(k)
	}
	for _, v := range s.Tally {
		top = max(top, v)
	}
	for _, v := range s.M {
		if v > 1 {
			some = true
			break
		}
	}
	return
}

//mover:action
func (s *State) Search() bool {
	for k, v := range s.M {
		if v != 0 && s.Up[k] {
			return true
		}
	}
	return false
}

//mover:action
func (s *State) Sets(k Key) (bool, bool, int) {
	old := s.A
	s.A.Add(k)
	s.B.Remove(k)
	for other := range actions.All[Key]() {
		if old.Has(other) && other < k {
			s.B.Add(other)
		}
	}
	return s.B.SubsetOf(old), old.Equal(s.A), s.A.Union(s.B).Len() - actions.Count[Key]()
}

//mover:action
func (s *State) Differences(k Key) (bool, int) {
	both := s.A.Minus(s.A.Minus(s.B))
	s.A, s.B = s.B.Minus(s.A), s.A.Minus(s.B)
	s.B.Add(k)
	return both.Has(k), s.B.Minus(both).Len()
}

//mover:action
func (s *State) Seqs(v int8, i int) (int8, bool, int8) {
	old := s.Q
	s.Q.Append(v)
	difference := s.Q.PopFront() - s.Q.PopFront()
	s.Q.Append(difference)
	return old.At(i), old.Equal(s.Q), int8(s.Q.Len())
}

//mover:action
func (s *State) Reset(n int) {
	*s = State{
		N: s.K, K: s.N + n, M: map[Key]int{}, Up: map[Key]bool{1: true}, At: map[Key]Point{2: {X: 1}},
		Tally: Tally{}, Box: Box{M: map[Key]int{}},
	}
}

type Pair[T any] struct{ First, Second T }

type Group struct {
	actions.Set[Key]
	Pair[int8]
}

//mover:action
func (s *State) Embedded(k Key, v int8) (bool, int8, int) {
	g := Group{Set: s.A, Pair: Pair[int8]{Second: v}}
	copied := g
	g.Add(k)
	g.First, copied.Second = copied.Second, g.First
	s.B = g.Set
	return copied.Has(k), g.First - copied.Second, g.Len()
}

//mover:action
func (s *State) Shadows(n int) (total int) {
	min := minus(n, 3)
	if n := n + 1; n > 2 {
		total := n * 2
		s.K = total
	} else if true := n < 0; true {
		total = -1
	}
	for n := range 2 {
		n, min := n+min, n
		total += n * min
	}
	{
		s := s.Point
		s.X++
		total += int(s.X)
	}
	return total + n
}

func minus(a, b int) int { return a - b }

//mover:action
func (s *State) Untyped(n uint8, a int8) (int8, uint8, bool, int64, int) {
	const third = 1.0 / 3
	var top uint8
	for top = range 255 {
	}
	for i := range 1 << n >> 61 {
		s.K += i
	}
	switch 1 << n >> n {
	case -1:
		s.N = 0
	}
	s.Row[1<<n>>63&1]++
	s.Row[('a'<<n>>40)&1] += a >> (1.0 << n)
	s.M[1<<n>>63&2]++
	s.Wide = max(1<<n>>1, s.Wide)
	s.Flag = Flag(cmp.Less(1<<n, 0))
	return a>>uint(1<<n) + third*9, top + ^uint8(1)>>n, 1<<n == 1<<(n+64), int64(1<<n) - 'a', len(s.Grid[s.K]) + int(-a/-1)
}

func bumpBoth(a, b map[Key]int) int { a[0]++; b[0]++; return a[0] }
func double(p *int, n int) int      { *p += n; *p += n; return n }
func (r Row) with(i int) Row        { r[i]++; return r }

//mover:action
func (s *State) Aliases(i int) (sum int, rows [2]Row) {
	result := &sum
	double(result, bumpBoth(s.M, s.M))
	double(&sum, sum)
	s.Row, s.Row[0] = s.Row.with(i), s.Row[1]
	for i, row := range s.Grid {
		s.Grid[1-i] = row.with(0)
		rows[i] = row
	}
	s.Grid = [2]Row{s.Grid[1], s.Grid[0]}
	s.Point = Point{s.Y, s.X}
	return
}
