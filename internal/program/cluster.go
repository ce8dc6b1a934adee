package program

import (
	"fmt"
	"maps"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// Cluster is the replicas of a replicated type and the network between them, for a search.
//
// Each replica numbers its own operations, so that runs which differ only in
// the order of concurrent ones reach the same state.
type Cluster struct {
	*Replicated
	Delivery string
	Gates    Gates
	Reads    []*ir.Func // the predicates that will be tested, which decide what history is kept
	// Steps, if not 0, makes each replica a thread that takes so many steps of any kind and then stops.
	Steps int
	// MaySpin makes an endless loop no failure, only a step that is never taken.
	MaySpin bool

	world   obligation.World
	replica *ir.Type
	copies  []*ir.Var // for each field, a map from replica to its value
	made    *ir.Var   // for each replica, how many operations it has made
	seen    *ir.Var   // for each replica, the operations that it has applied; nil if nothing asks
	log     map[*ir.Var]*ir.Var
	network network
	Done    *ir.Var // with Steps, the replicas that have stopped
}

// network carries operations from replica to replica.
type network interface {
	start() []ir.Stmt
	// made follows an operation that a replica has prepared.
	made(from int, op ir.Expr, call Call) []ir.Stmt
	// sends and receives list the steps that the network offers a replica.
	sends(from int) [][]ir.Stmt
	receives(to int) [][]ir.Stmt
}

func (c *Cluster) field(name string, t *ir.Type) *ir.Var {
	field := &ir.Var{Name: name, Type: t, State: true}
	c.world.Fields = append(c.world.Fields, field)
	return field
}

func mapOf(key, elem *ir.Type) *ir.Type {
	return &ir.Type{Kind: ir.KindMap, Name: "map[" + key.Name + "]" + elem.Name, Key: key, Elem: elem}
}

func constant(t *ir.Type, n int) ir.Expr { return &ir.Const{Of: t, Value: ir.Value{Int: int64(n)}} }

func add(x ir.Expr, y ir.Expr) ir.Expr { return &ir.Binary{Op: ir.OpAdd, X: x, Y: y} }

// each is how many operations one replica may make.
func (c *Cluster) each() int {
	if c.Steps > 0 {
		return c.Steps
	}
	return c.Settings.Operations
}

func (c *Cluster) opSet() *ir.Type { return ir.SetOf(c.history.Op) }

// Size is the number of replicas.
func (c *Cluster) Size() int { return c.Settings.Replicas }

func (c *Cluster) of(field *ir.Var, replica int) ir.Expr {
	return ir.Entry(field, constant(c.replica, replica))
}

// Search builds the system. It has no checks yet.
func (c *Cluster) Search() *obligation.Search {
	c.layOut()
	search := &obligation.Search{Init: &ir.Func{Name: "init"}}
	for r := range c.Size() {
		search.Init.Body = append(search.Init.Body, ir.Group(c.placesOf(r).In(c.Init.Body)...))
	}
	search.Init.Body = slices.Concat(search.Init.Body, c.blanks(), c.network.start())
	restarts := c.restarts()
	for r := range c.Size() {
		var own [][]ir.Stmt
		if c.Steps > 0 {
			search.Threads = append(search.Threads, c.process(r))
		} else {
			own = slices.Concat(c.operations(r, nil), c.network.sends(r), c.network.receives(r))
		}
		for _, body := range append(own, restarts[r]...) {
			search.Environment = append(search.Environment, &ir.Func{Name: actor(r), Body: body})
		}
	}
	search.World = c.world
	return search
}

func (c *Cluster) layOut() {
	c.world = obligation.World{Scope: maps.Clone(c.Scope), Fields: slices.Clone(c.ids.fields)}
	if c.replica = c.Replica; c.replica == nil {
		c.replica = &ir.Type{Kind: ir.KindInt, Name: "replica", Bits: 64}
	}
	op := c.history.Op
	c.world.Scope[c.replica], c.world.Scope[op] = ir.Domain{Exact: true, Count: c.Size()}, ir.Domain{Exact: true, Count: c.Size() * c.each()}
	for _, field := range c.fields {
		c.copies = append(c.copies, c.field(field.Name, mapOf(c.replica, field.Type)))
	}
	if c.Steps == 0 || c.Merge() == nil {
		c.made, c.seen = c.field("operations made", mapOf(c.replica, op)), c.field("operations seen", mapOf(c.replica, c.opSet()))
	}
	if c.Steps > 0 {
		c.Done = c.field("stopped replicas", ir.SetOf(c.replica))
	}
	reads := ir.VarSet{}
	for _, claim := range c.Reads {
		maps.Copy(reads, ir.Reads(claim.Body))
	}
	c.log = map[*ir.Var]*ir.Var{}
	logged := []*ir.Var{c.history.Saw}
	for _, operation := range c.Parts(ir.PartOperation) {
		logged = append(logged, c.history.Seen[operation.Name], c.history.Args[operation.Name])
	}
	for _, v := range logged {
		if reads[v] {
			c.log[v] = c.field("history of "+v.Name, v.Type)
		}
	}
	if c.Merge() != nil {
		c.network = newGossip(c)
	} else {
		c.network = newBroadcast(c)
	}
}

// blanks fills the records of operations yet to come, where a window lacks the zero that they would start at.
func (c *Cluster) blanks() (body []ir.Stmt) {
	scope := c.world.Scope
	lacksZero := func(t *ir.Type) bool { return t.Scalar() && !scope.Domain(t).Has(ir.Value{}) }
	for _, field := range c.world.Fields {
		if t := field.Type; t.Key == c.history.Op && slices.ContainsFunc(slices.Collect(t.Elem.Parts()), lacksZero) {
			op, blank := ir.NewVar("op", t.Key), &ir.Const{Of: t.Elem, Value: scope.Nth(t.Elem, 0)}
			body = append(body, &ir.Each{Var: op, Body: []ir.Stmt{ir.Set(ir.Entry(field, ir.Read(op)), blank)}})
		}
	}
	return body
}

func actor(replica int) string { return fmt.Sprintf("replica %d", replica) }

// tell puts a remark about a replica in the trace.
func tell(replica int, text string) ir.Stmt {
	return &ir.Note{Kind: ir.Told, Actor: actor(replica), Func: &ir.Func{Name: text}}
}

func (c *Cluster) placesOf(replica int) ir.Places {
	places := ir.Places{}
	for i, field := range c.fields {
		places[field] = c.of(c.copies[i], replica)
	}
	return places
}

// Call is a call of a part on a replica.
func (c *Cluster) Call(replica int, part *ir.Func, inputs []ir.Expr) Call {
	call := CallAt(part, constant(c.replica, replica), inputs)
	call.Actor = actor(replica)
	return call
}

// Run makes such a call.
func (c *Cluster) Run(replica int, call Call) []ir.Stmt {
	run := c.Covering(call.Run(c.Gates), slices.Concat(c.Reads, c.Invariants)...)
	if !c.MaySpin {
		run = MustEnd(run)
	}
	return c.placesOf(replica).In(run)
}

// operations lists the ways in which a replica can make an operation, with more to do between its call and its step.
func (c *Cluster) operations(replica int, between []ir.Stmt) (options [][]ir.Stmt) {
	for _, operation := range c.Parts(ir.PartOperation) {
		inputs, op := ir.Twins(operation.Inputs()), ir.NewVar("op", c.history.Op)
		call := c.Call(replica, operation, ir.ReadAll(inputs))
		var number []ir.Stmt
		if c.made != nil {
			number = c.number(replica, op, operation, inputs)
		}
		options = append(options, slices.Concat(
			c.withinBudget(), ir.ChooseAll(inputs), c.Issue(call.Args), c.placesOf(replica).In(call.AssumeGate()), between,
			number, c.Run(replica, call), c.network.made(replica, ir.Read(op), call)))
	}
	return options
}

func (c *Cluster) withinBudget() []ir.Stmt {
	if c.Steps > 0 {
		return nil
	}
	total := constant(c.history.Op, 0)
	for r := range c.Size() {
		total = add(total, c.of(c.made, r))
	}
	return []ir.Stmt{&ir.Assume{Cond: ir.Not(ir.Eq(total, constant(c.history.Op, c.Settings.Operations)))}}
}

// number declares an operation's number, and records what the promises will ask about it.
func (c *Cluster) number(replica int, op *ir.Var, operation *ir.Func, inputs []*ir.Var) []ir.Stmt {
	made := c.of(c.made, replica)
	body := []ir.Stmt{&ir.Let{Var: op, Value: add(constant(op.Type, replica*c.each()), made)}, ir.Set(made, add(made, constant(op.Type, 1)))}
	record := func(v *ir.Var, value ir.Expr) {
		if c.log[v] != nil {
			body = append(body, ir.Set(ir.Entry(c.log[v], ir.Read(op)), value))
		}
	}
	args := c.history.Args[operation.Name]
	record(c.history.Saw, c.of(c.seen, replica))
	record(c.history.Seen[operation.Name], ir.True)
	record(args, &ir.Compose{Of: args.Type.Elem, Items: ir.ReadAll(inputs)})
	return body
}

// restarts lists, for each replica, the ways in which it can restart.
func (c *Cluster) restarts() [][][]ir.Stmt {
	options := make([][][]ir.Stmt, c.Size())
	if c.Settings.Restarts == 0 {
		return options
	}
	number := &ir.Type{Kind: ir.KindInt, Name: "restarts", Bits: 64}
	c.world.Scope[number] = ir.Domain{Exact: true, Count: c.Settings.Restarts + 1}
	count := ir.Read(c.field("restarts so far", number))
	for r := range options {
		take := []ir.Stmt{&ir.Assume{Cond: ir.Not(ir.Eq(count, constant(number, c.Settings.Restarts)))}, ir.Set(count, add(count, constant(number, 1)))}
		options[r] = [][]ir.Stmt{append(take, c.Run(r, c.Call(r, c.Parts(ir.PartRestart)[0], nil))...)}
	}
	return options
}

// process is a replica that commits to an operation before it makes it, and so
// is stuck if that waits for ever. A send or a receive may find nothing to do.
func (c *Cluster) process(replica int) *ir.Func {
	options := slices.Concat(c.operations(replica, []ir.Stmt{&ir.Pause{}}), c.network.sends(replica), c.network.receives(replica), [][]ir.Stmt{nil})
	return &ir.Func{Name: actor(replica), Body: []ir.Stmt{
		Repeat(c.Steps, []ir.Stmt{OneOf(options...), &ir.Pause{}}), ir.Set(c.of(c.Done, replica), ir.True),
	}}
}

// SeenAlike is whether two replicas have applied the same operations.
func (c *Cluster) SeenAlike(a, b int) ir.Expr { return ir.Eq(c.of(c.seen, a), c.of(c.seen, b)) }

// At makes statements about one replica's state and history, such as the test of one of Reads, speak of the given replica.
func (c *Cluster) At(replica int, body []ir.Stmt) []ir.Stmt {
	places := c.placesOf(replica)
	for v, field := range c.log {
		places[v] = ir.Read(field)
	}
	var declare []ir.Stmt
	for _, operation := range c.Parts(ir.PartOperation) {
		if seen := c.history.Seen[operation.Name]; c.log[seen] != nil {
			delete(places, seen)
			declare = append(declare, &ir.Let{Var: seen, Value: intersection(ir.Read(c.log[seen]), c.of(c.seen, replica))})
		}
	}
	return append(declare, places.In(body)...)
}

func minus(x, y ir.Expr) ir.Expr { return &ir.Binary{Op: ir.OpMinus, X: x, Y: y} }

func intersection(x, y ir.Expr) ir.Expr { return minus(x, minus(x, y)) }

func union(x, y ir.Expr) ir.Expr { return &ir.Binary{Op: ir.OpUnion, X: x, Y: y} }
