package trust

import (
	"fmt"
	"strings"
)

// subsetBase is the state of the random Go programs, their helpers, and a digest that leaves nothing out.
const subsetBase = `package model

import (
	"cmp"

	"github.com/movercheck/movercheck/actions"
)

type (
	Key   uint8
	Point struct {
		X int8
		Y [2]uint16
	}
	Named struct {
		Point
		Text string
	}
)

type State struct {
	I8   int8
	U8   uint8
	U16  uint16
	I32  int32
	I64  int64
	U64  uint64
	Flag bool
	Text string
	Row  [3]int32
	P    Point
	Q    Named
	Map  map[Key]int64
	Grid map[Key]Point
	Set  actions.Set[Key]
	Seq  actions.Seq[int8]
}

var _ = cmp.Less[int]

func order(a, b int32) int32            { return int32(cmp.Compare(a, b)) }
func (p Point) moved(by int8) Point     { p.X += by; p.Y[1]++; return p }
func (p *Point) turn()                  { p.X, p.Y[0] = int8(p.Y[0]), uint16(p.X) }
func bump(at *int32, by int32)          { *at += by; *at ^= *at >> 1 }
func split(n int64) (low uint8, high int64) {
	if high = n >> 8; high == 0 {
		return
	}
	return uint8(n), high
}

func mix(h uint64, n int64) uint64 { return (h ^ uint64(n)) * 1099511628211 }

func (p Point) digest(h uint64) uint64 { return mix(mix(mix(h, int64(p.X)), int64(p.Y[0])), int64(p.Y[1])) }

func (s *State) digest() (h uint64) {
	for _, n := range [...]int64{int64(s.I8), int64(s.U8), int64(s.U16), int64(s.I32), s.I64, int64(s.U64), int64(s.Row[0]), int64(s.Row[1]), int64(s.Row[2])} {
		h = mix(h, n)
	}
	for k := range Key(4) {
		if h = s.Grid[k].digest(mix(h, s.Map[k])); s.Set.Has(k) {
			h++
		}
	}
	for i := range s.Seq.Len() {
		h = mix(h, int64(s.Seq.At(i)))
	}
	if s.Flag {
		h = ^h
	}
	return s.Q.digest(s.P.digest(h))
}
`

var integers = []string{"int8", "uint8", "uint16", "int32", "int64", "uint64"}

// coder writes one random action in the Go subset. It keeps to what has one meaning in Go, and to loops that end.
type coder struct {
	dice
	locals map[string][]string // by type
	names  int
	labels []string // of the enclosing loops
}

func randomAction(d dice, name string) string {
	c := &coder{dice: d, locals: map[string][]string{"int64": {"a"}, "uint8": {"b"}, "int32": {"c"}, "Point": {"p"}}}
	return fmt.Sprintf("//mover:action\nfunc (s *State) %s(a int64, b uint8, c int32) (digest uint64, text string) {\np := s.P\n%s\nreturn p.digest(s.digest()), s.Text + \"/\" + s.Q.Text\n}\n",
		name, c.block(3, 3+d.IntN(5)))
}

func (c *coder) fresh() string { c.names++; return fmt.Sprint("x", c.names) }

func (c *coder) key() string { return "Key(" + c.number(c.pick(integers...), 1) + ") % 4" }

// index is now and then out of range.
func (c *coder) index(length int) string {
	if c.chance(3) {
		return c.number("int8", 0) + " % 4"
	}
	return fmt.Sprintf("uint8(%s) %% %d", c.number(c.pick(integers...), 0), length)
}

func (c *coder) local(typ string, others ...string) string {
	return c.pick(append(others, c.locals[typ]...)...)
}

// place is something of the type that can be assigned.
func (c *coder) place(typ string) string {
	point := c.local("Point", "s.P", "s.Q", "s.Q.Point")
	switch computed := c.chance(25); {
	case typ == "int8":
		return c.local(typ, "s.I8", point+".X")
	case typ == "uint16" && computed:
		return point + ".Y[" + c.index(2) + "]"
	case typ == "int32" && computed:
		return "s.Row[" + c.index(3) + "]"
	case typ == "int64" && computed:
		return "s.Map[" + c.key() + "]"
	}
	return c.local(typ, map[string]string{"uint8": "s.U8", "uint16": "s.U16", "int32": "s.I32", "int64": "s.I64", "uint64": "s.U64"}[typ])
}

var edges = map[string][]string{
	"int8": {"-1", "-128", "127"}, "uint8": {"128", "255"}, "uint16": {"256", "65535"}, "int32": {"-1", "-2147483648", "2147483647"},
	"int64": {"-1", "-1 << 63", "1<<63 - 1"}, "uint64": {"1 << 63", "1<<64 - 1"},
}

// operand may be a constant, so it stands only beside a number that is none.
func (c *coder) operand(typ string, depth int) string {
	if c.chance(35) {
		return "(" + c.pick(append([]string{"1", "2", "3", "7"}, edges[typ]...)...) + ")"
	}
	return c.number(typ, depth)
}

func (c *coder) operation(typ string, depth int) (op, right string) {
	switch n := c.IntN(10); {
	case n < 2:
		return c.pick("<<", ">>"), c.pick("1", "7", "uint8("+c.number(c.pick(integers...), 0)+")", "("+c.number("uint8", 0)+" % 9)", "("+c.number("int8", 0)+" & -121 % 8)")
	case n < 4 && c.chance(90):
		return c.pick("/", "%"), "(" + c.operand(typ, depth) + " | 1)"
	case n < 4:
		return c.pick("/", "%"), c.number(typ, depth)
	}
	return c.pick("+", "+", "-", "*", "&", "|", "^", "&^"), c.operand(typ, depth)
}

func (c *coder) number(typ string, depth int) string {
	if depth == 0 {
		return c.place(typ)
	}
	switch n := c.IntN(20); {
	case n < 9:
		op, right := c.operation(typ, depth-1)
		return "(" + c.number(typ, depth-1) + " " + op + " " + right + ")"
	case n < 11:
		return "(" + c.pick("-", "^") + c.number(typ, depth-1) + ")"
	case n < 13:
		return c.pick("min", "max") + "(" + c.number(typ, depth-1) + ", " + c.operand(typ, depth-1) + ")"
	case n < 14:
		return typ + "(" + c.pick("s.Set.Len()", "s.Seq.Len()", "len(s.Text)", "s.Grid["+c.key()+"].X", c.point()+".Y[1]", "order(s.I32, "+c.operand("int32", 0)+")") + ")"
	}
	return typ + "(" + c.number(c.pick(integers...), depth-1) + ")"
}

func (c *coder) point() string {
	p := c.local("Point", "s.P", "s.Q.Point")
	return c.pick(p, p, "s.Grid["+c.key()+"]", p+".moved("+c.operand("int8", 0)+")", "(Point{X: "+c.number("int8", 0)+"})", "(Point{1, [2]uint16{1: "+c.number("uint16", 0)+"}})")
}

func (c *coder) condition(depth int) string {
	typ, compare := c.pick(integers...), " "+c.pick("==", "!=", "<", "<=", ">", ">=")+" "
	switch n := c.IntN(20); {
	case n < 5 && depth > 0:
		return "(" + c.condition(depth-1) + c.pick(" && ", " || ", " != ") + c.condition(depth-1) + ")"
	case n < 7 && depth > 0:
		return "!" + c.condition(depth-1)
	case n < 11:
		return c.pick("s.Flag", "s.Set.Has("+c.key()+")", "("+c.point()+" == "+c.point()+")", "(s.Text"+compare+c.pick("s.Q.Text", `"ab"`)+")", "(s.Seq.Len() > 1 && s.Seq.At(1) > s.I8)")
	}
	return "(" + c.number(typ, 1) + compare + c.operand(typ, 1) + ")"
}

func (c *coder) block(depth, length int) string {
	outer := c.locals
	c.locals = map[string][]string{}
	for typ, names := range outer {
		c.locals[typ] = names[:len(names):len(names)]
	}
	var lines []string
	for range length {
		if depth > 0 && c.chance(35) {
			lines = append(lines, c.compound(depth-1))
		} else {
			lines = append(lines, c.simple())
		}
	}
	c.locals = outer
	return strings.Join(lines, "\n")
}

func (c *coder) simple() string {
	typ, other := c.pick(integers...), c.pick(integers...)
	switch n := c.IntN(40); {
	case n < 8:
		return c.place(typ) + " = " + c.number(typ, 3)
	case n < 15:
		op, right := c.operation(typ, 2)
		return c.place(typ) + " " + op + "= " + right
	case n < 17:
		return c.place(typ) + c.pick("++", "--")
	case n < 21:
		return c.place(typ) + ", " + c.place(other) + " = " + c.number(typ, 1) + ", " + c.number(other, 1)
	case n < 25:
		name, value := c.fresh(), c.number(typ, 2)
		if n == 24 {
			typ, value = "Point", c.point()
		}
		c.locals[typ] = append(c.locals[typ], name)
		return name + " := " + value + "; _ = " + name
	case n < 28 && len(c.labels) > 0:
		return "if " + c.condition(1) + " { " + c.pick("break", "continue") + " " + c.pick("", c.pick(c.labels...)) + " }"
	case n < 29:
		return "if " + c.condition(1) + " { return s.digest(), \"early\" }"
	}
	return c.pick("s.Flag = "+c.condition(2), "s.Set.Add("+c.key()+")", "s.Set.Remove("+c.key()+")", "delete(s.Map, "+c.key()+")", "clear(s.Grid)",
		"if s.Seq.Len() < 4 { s.Seq.Append("+c.number("int8", 1)+") }", "if s.Seq.Len() > 0 { s.Seq.PopFront() }",
		"s.Grid["+c.key()+"] = "+c.point(), c.local("Point", "s.P", "s.Q.Point")+" = "+c.point(), c.local("Point", "s.P", "s.Q")+".turn()",
		"bump(&"+c.place("int32")+", "+c.operand("int32", 1)+")", "s.U8, s.I64 = split("+c.number("int64", 1)+")",
		"{ at := &s.Row["+c.index(3)+"]; s.U8++; *at += "+c.number("int32", 1)+" }", "s.Row = [3]int32{s.Row[2], "+c.number("int32", 1)+", s.Row[0]}",
		"s.Text, s.Q.Text = "+c.pick("s.Q.Text", `"b"`, "min(s.Text, s.Q.Text)")+", "+c.pick("s.Text", `"a"`, `s.Text + "b"`), "for _, n := range s.Map { s.U64 += uint64(n) }")
}

func (c *coder) compound(depth int) string {
	body := func() string { return "{\n" + c.block(depth, 1+c.IntN(3)) + "\n}" }
	switch n := c.IntN(10); {
	case n < 2:
		return "if " + c.condition(2) + " " + body()
	case n < 4:
		return "if " + c.condition(1) + " " + body() + " else " + body()
	case n < 5:
		return "switch " + c.number("uint8", 1) + " % 4 {\ncase 0, 3: " + body() + c.pick("", "\nfallthrough") + "\ndefault: " + body() + c.pick("", "\nfallthrough") + "\ncase 1: " + body() + "\n}"
	case n < 6:
		return "switch {\ncase " + c.condition(1) + ": " + body() + "\ncase " + c.condition(1) + ", s.Flag: " + body() + "\n}"
	}
	label, i := "L"+c.fresh(), c.fresh()
	head := c.pick(i+" := 0; "+i+" < 3; "+i+"++", i+" := int8(126); "+i+" != -127; "+i+"++", i+" := range "+c.number("int8", 1)+" % 4", "_, "+i+" := range s.Row", i+" := range s.Row")
	c.labels = append(c.labels, label)
	defer func() { c.labels = c.labels[:len(c.labels)-1] }()
	return fmt.Sprintf("%s:\nfor %s {\ns.I64 = s.I64*3 + int64(%s)\n%s\ncontinue %[1]s\n}", label, head, i, body())
}
