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
	empty    *ir.Var // the messages that do nothing; nil if no send can wait
	messages []channel
}

// channel is the messages for one effect.
type channel struct {
	effect       *ir.Func
	filed, boxes *ir.Var
}

// message is the arguments of the effect that are filed under an operation.
func (ch channel) message(op ir.Expr) (args []ir.Expr) {
	for i := range ch.effect.Inputs() {
		args = append(args, &ir.Field{X: ir.Entry(ch.boxes, op), Index: i})
	}
	return args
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
	if slices.ContainsFunc(c.Parts(ir.PartSend), func(send *ir.Func) bool { return ir.Has[*ir.Assume](send.Body) }) {
		b.empty = c.field("empty messages", c.opSet())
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

// order records what has to be applied before a message.
func (b *broadcast) order(from int, op ir.Expr) []ir.Stmt {
	if b.needs == nil {
		return nil
	}
	sent := ir.Read(b.sent)
	earlier := map[string]ir.Expr{
		prooffile.Total: sent, prooffile.Causal: intersection(sent, b.of(b.seen, from)), prooffile.FIFO: intersection(sent, b.own(from)),
	}
	return []ir.Stmt{ir.Set(ir.Entry(b.needs, op), earlier[b.Delivery])}
}

func (b *broadcast) file(from int, op ir.Expr, call Call) []ir.Stmt {
	ch := b.messages[slices.IndexFunc(b.messages, func(ch channel) bool { return ch.effect.Name == call.Action.Effect })]
	return append(b.order(from, op),
		ir.Set(ir.Entry(b.sent, op), ir.True), ir.Set(ir.Entry(ch.filed, op), ir.True),
		ir.Set(ir.Entry(ch.boxes, op), &ir.Compose{Of: ch.boxes.Type.Elem, Items: ir.ReadAll(call.Results)}))
}

func (b *broadcast) sends(from int) (options [][]ir.Stmt) {
	for _, send := range b.Parts(ir.PartSend) {
		call := b.Call(from, send, nil)
		options = append(options, b.batch(from, func(last ir.Expr) []ir.Stmt { return append(b.Run(from, call), b.file(from, last, call)...) }))
		if b.empty != nil {
			options = append(options, b.batch(from, func(last ir.Expr) []ir.Stmt { return b.sendNothing(from, last, call.Again()) }))
		}
	}
	return options
}

// batch has one message, filed under the last of them, stand for all of a replica's unsent operations.
func (b *broadcast) batch(from int, file func(last ir.Expr) []ir.Stmt) []ir.Stmt {
	unsent, last, op := ir.NewVar("unsent", b.opSet()), ir.NewVar("last", b.history.Op), ir.NewVar("op", b.history.Op)
	return slices.Concat(
		[]ir.Stmt{
			&ir.Let{Var: unsent, Value: minus(intersection(b.own(from), b.of(b.seen, from)), ir.Read(b.sent))},
			&ir.Assume{Cond: ir.Not(ir.Eq(ir.Read(unsent), ir.ZeroOf(unsent.Type)))},
			&ir.Let{Var: last, Value: ir.ZeroOf(last.Type)},
			&ir.Each{Var: op, Body: []ir.Stmt{ir.When(ir.Entry(unsent, ir.Read(op)), ir.Set(ir.Read(last), ir.Read(op)))}},
		},
		file(ir.Read(last)),
		[]ir.Stmt{ir.Set(ir.Entry(b.covers, ir.Read(last)), ir.Read(unsent)), ir.Set(ir.Read(b.sent), union(ir.Read(b.sent), ir.Read(unsent)))})
}

// sendNothing stands in for a send that cannot run. Otherwise no other replica
// would ever have seen its operations, and none would be compared with this one.
func (b *broadcast) sendNothing(from int, last ir.Expr, send Call) []ir.Stmt {
	runs := ir.NewVar("runs", ir.Bool)
	return slices.Concat([]ir.Stmt{
		&ir.Exists{Var: runs, Body: append(b.placesOf(from).In(send.Run(Stepping)), &ir.Accept{})},
		&ir.Assume{Cond: ir.Not(ir.Read(runs))},
		tell(from, "cannot "+send.Action.Name+", so its message is empty"),
	}, b.order(from, last), []ir.Stmt{ir.Set(ir.Entry(b.empty, last), ir.True)})
}

func (b *broadcast) receives(to int) (options [][]ir.Stmt) {
	for _, ch := range b.messages {
		options = append(options, b.receive(to, ch.filed, func(op ir.Expr) []ir.Stmt { return b.Run(to, b.Call(to, ch.effect, ch.message(op))) }))
	}
	if b.empty != nil {
		options = append(options, b.receive(to, b.empty, func(ir.Expr) []ir.Stmt { return []ir.Stmt{tell(to, "receives that empty message")} }))
	}
	return options
}

// receive applies any one of the filed messages that is due.
func (b *broadcast) receive(to int, filed *ir.Var, apply func(op ir.Expr) []ir.Stmt) []ir.Stmt {
	seen, number := b.of(b.seen, to), ir.NewVar("op", b.history.Op)
	op := ir.Read(number)
	due := []ir.Expr{ir.Entry(filed, op), ir.Not(b.applied(to, op))}
	if b.Delivery == prooffile.Lossy {
		due[1] = ir.Not(&ir.Index{X: b.own(to), Key: op})
	}
	if b.needs != nil {
		due = append(due, &ir.Binary{Op: ir.OpSubset, X: ir.Entry(b.needs, op), Y: seen})
	}
	body := slices.Concat([]ir.Stmt{&ir.Choose{Var: number}, &ir.Assume{Cond: ir.And(due...)}}, apply(op), []ir.Stmt{ir.Set(b.applied(to, op), ir.True)})
	if b.covers != nil {
		body = append(body, ir.Set(seen, union(seen, ir.Entry(b.covers, op))))
	}
	return body
}
