package program

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/prooffile"
)

// broadcast is the network of an operation-based type. A message is filed under
// the last operation that it stands for, and may reach a replica once that has
// applied all that the delivery puts before it. Loss is a message that never arrives.
type broadcast struct {
	*Cluster
	sent     *ir.Var // the operations that some message stands for
	needs    *ir.Var // for each message, the operations to apply first; nil if there is no order
	covers   *ir.Var // for each message, the earlier operations that it stands for; nil if nothing is batched
	messages []channel
}

// channel is the messages for one effect.
type channel struct {
	effect       *ir.Func
	filed, boxes *ir.Var
}

func newBroadcast(c *Cluster) *broadcast {
	op := c.history.Op
	b := &broadcast{Cluster: c, sent: c.field("operations sent", c.opSet())}
	if c.Delivery != prooffile.ExactlyOnce && c.Delivery != prooffile.Lossy {
		b.needs = c.field("what messages need", mapOf(op, c.opSet()))
	}
	if len(c.Parts(ir.PartSend)) > 0 {
		b.covers = c.field("what messages cover", mapOf(op, c.opSet()))
	}
	for _, effect := range c.Parts(ir.PartEffect) {
		b.messages = append(b.messages, channel{
			effect, c.field("filed for "+effect.Name, c.opSet()), c.field("messages for "+effect.Name, mapOf(op, tupleOf(effect.Inputs()))),
		})
	}
	return b
}

func (b *broadcast) start() []ir.Stmt { return nil }

// own is the set of the numbers of a replica's operations.
func (b *broadcast) own(replica int) ir.Expr {
	var set ir.Value
	for i := range b.each() {
		set = set.With(b.opSet(), ir.Value{Int: int64(replica*b.each() + i)}, ir.BoolValue(true))
	}
	return &ir.Const{Of: b.opSet(), Value: set}
}

func (b *broadcast) applied(replica int, op ir.Expr) ir.Expr {
	return &ir.Index{X: b.of(b.seen, replica), Key: op}
}

// made applies an operation's effect at its source at once, unless it has to take its turn in a total order.
func (b *broadcast) made(from int, op ir.Expr, call Call) []ir.Stmt {
	applied := []ir.Stmt{ir.Set(b.applied(from, op), ir.True)}
	switch {
	case call.Action.Effect == "":
		return applied
	case b.Delivery == prooffile.Total:
		return b.file(from, op, call)
	default:
		return slices.Concat(b.file(from, op, call), b.Run(from, b.Call(from, b.Callee(call.Action.Effect), ir.ReadAll(call.Results))), applied)
	}
}

func (b *broadcast) file(from int, op ir.Expr, call Call) []ir.Stmt {
	var body []ir.Stmt
	if sent := ir.Read(b.sent); b.needs != nil {
		earlier := map[string]ir.Expr{
			prooffile.Total: sent, prooffile.Causal: intersection(sent, b.of(b.seen, from)), prooffile.FIFO: intersection(sent, b.own(from)),
		}
		body = append(body, ir.Set(ir.Entry(b.needs, op), earlier[b.Delivery]))
	}
	ch := b.messages[slices.IndexFunc(b.messages, func(ch channel) bool { return ch.effect.Name == call.Action.Effect })]
	return append(body,
		ir.Set(ir.Entry(b.sent, op), ir.True), ir.Set(ir.Entry(ch.filed, op), ir.True),
		ir.Set(ir.Entry(ch.boxes, op), &ir.Compose{Of: ch.boxes.Type.Elem, Items: ir.ReadAll(call.Results)}))
}

func (b *broadcast) sends(from int) (options [][]ir.Stmt) {
	for _, send := range b.Parts(ir.PartSend) {
		unsent, last, op := ir.NewVar("unsent", b.opSet()), ir.NewVar("last", b.history.Op), ir.NewVar("op", b.history.Op)
		call := b.Call(from, send, nil)
		options = append(options, slices.Concat(
			[]ir.Stmt{
				&ir.Let{Var: unsent, Value: minus(intersection(b.own(from), b.of(b.seen, from)), ir.Read(b.sent))},
				&ir.Assume{Cond: ir.Not(ir.Eq(ir.Read(unsent), ir.ZeroOf(unsent.Type)))},
				&ir.Let{Var: last, Value: ir.ZeroOf(last.Type)},
				&ir.Each{Var: op, Body: []ir.Stmt{ir.When(ir.Entry(unsent, ir.Read(op)), ir.Set(ir.Read(last), ir.Read(op)))}},
			},
			b.Run(from, call), b.file(from, ir.Read(last), call),
			[]ir.Stmt{ir.Set(ir.Entry(b.covers, ir.Read(last)), ir.Read(unsent)), ir.Set(ir.Read(b.sent), union(ir.Read(b.sent), ir.Read(unsent)))}))
	}
	return options
}

func (b *broadcast) receives(to int) (options [][]ir.Stmt) {
	seen := b.of(b.seen, to)
	for _, ch := range b.messages {
		number := ir.NewVar("op", b.history.Op)
		op := ir.Read(number)
		due := []ir.Expr{ir.Entry(ch.filed, op), ir.Not(b.applied(to, op))}
		if b.Delivery == prooffile.Lossy {
			due[1] = ir.Not(&ir.Index{X: b.own(to), Key: op})
		}
		if b.needs != nil {
			due = append(due, &ir.Binary{Op: ir.OpSubset, X: ir.Entry(b.needs, op), Y: seen})
		}
		var message []ir.Expr
		for i := range ch.effect.Inputs() {
			message = append(message, &ir.Field{X: ir.Entry(ch.boxes, op), Index: i})
		}
		body := slices.Concat([]ir.Stmt{&ir.Choose{Var: number}, &ir.Assume{Cond: ir.And(due...)}},
			b.Run(to, b.Call(to, ch.effect, message)), []ir.Stmt{ir.Set(b.applied(to, op), ir.True)})
		if b.covers != nil {
			body = append(body, ir.Set(seen, union(seen, ir.Entry(b.covers, op))))
		}
		options = append(options, body)
	}
	return options
}
