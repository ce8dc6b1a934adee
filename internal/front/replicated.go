package front

import (
	"slices"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/ir"
)

// parts returns the methods of these kinds that the proof keeps.
func (b *builder) parts(kinds ...ir.Part) []*function {
	return slices.DeleteFunc(slices.Clone(b.marked), func(fn *function) bool {
		return fn.omitted || !slices.Contains(kinds, fn.part())
	})
}

// checkReplicated makes sure that a model with any part is one whole replicated type.
func (b *builder) checkReplicated(fields []*ir.Var) {
	i := slices.IndexFunc(b.marked, func(fn *function) bool { return !fn.omitted && fn.part() != ir.NoPart })
	if i < 0 {
		return
	}
	first := b.marked[i]
	for _, fn := range b.parts(ir.NoPart) {
		if !fn.is(ir.Init) {
			b.errs.addf(fn.directive.pos, "%s makes this model a replicated type, which cannot have a %s: make %s an operation, a query or a helper",
				first.name(), fn.directive, fn.name())
		}
	}
	for _, kind := range []ir.Part{ir.PartMerge, ir.PartRestart} {
		if found := b.parts(kind); len(found) > 1 {
			b.errs.addf(found[1].directive.pos, "a model has at most one %s: join %s and %s, or omit one", found[1].directive, found[0].name(), found[1].name())
		}
	}
	if merges := b.parts(ir.PartMerge); len(merges) > 0 {
		b.checkStateBased(merges[0], fields)
	} else {
		b.checkEffectNames()
	}
	if len(b.errs) > 0 {
		return // what is missing is likely to follow from those
	}
	for _, need := range []struct {
		found []*function
		what  string
	}{
		{b.parts(ir.PartOperation), "a //mover:operation, for its users to call"},
		{b.parts(ir.PartQuery), "a //mover:query, for its replicas to agree on"},
		{b.parts(ir.PartEffect, ir.PartMerge), "a //mover:effect or a //mover:merge, for a replica to learn from the others"},
	} {
		if len(need.found) == 0 {
			b.errs.addf(first.directive.pos, "a replicated type needs %s: add one that the proof does not omit", need.what)
		}
	}
}

// checkOperationsTravel wants one way for each operation to reach the other replicas. With none, no
// search would compare them; with two sends, it could not tell which operations a message stands for.
func (b *builder) checkOperationsTravel() {
	if sends := b.parts(ir.PartSend); len(sends) > 1 {
		b.errs.addf(sends[1].directive.pos, "a model has at most one %s: join %s and %s, or omit one", sends[1].directive, sends[0].name(), sends[1].name())
	}
	if len(b.parts(ir.PartSend, ir.PartMerge)) > 0 {
		return
	}
	for _, fn := range b.parts(ir.PartOperation) {
		if fn.directive.effect == nil {
			b.errs.addf(fn.directive.pos, "nothing carries %s to the other replicas: give it an effect=, or add a //mover:send", fn.name())
		}
	}
}

func (b *builder) checkStateBased(merge *function, fields []*ir.Var) {
	for _, fn := range b.parts(ir.PartEffect, ir.PartSend, ir.PartOperation) {
		if fn.part() != ir.PartOperation || fn.directive.effect != nil {
			b.errs.addf(fn.directive.pos, "with the merge %s, replicas exchange whole states and no messages: remove the merge, or every effect, send and effect=", merge.name())
		}
	}
	for _, field := range fields {
		if field.Ghost {
			b.errs.addf(field.Pos, "the merge %s is sent the whole state, so %s cannot be ghost: remove the tag, and read the history with actions.Seen", merge.name(), field.Name)
		}
	}
}

// checkEffectNames makes sure that each effect= names an effect, and that each effect is named.
func (b *builder) checkEffectNames() {
	var known []string
	for _, effect := range b.parts(ir.PartEffect) {
		known = append(known, effect.name())
	}
	before := len(b.errs)
	for _, sender := range b.parts(ir.PartOperation, ir.PartSend) {
		named := sender.directive.effect
		if named == nil || slices.Contains(known, named.Text) {
			continue
		}
		switch i := slices.IndexFunc(b.marked, func(fn *function) bool { return fn.name() == named.Text }); {
		case i >= 0 && b.marked[i].part() == ir.PartEffect:
			b.errs.addf(b.marked[i].omittedAt, "the proof omits %s, but %s still sends to it: omit or replace %[2]s too", named.Text, sender.name())
		case len(known) == 0:
			b.errs.addf(named.Pos, "there is no effect %s: put //mover:effect above the method that applies the message", named.Text)
		default:
			b.errs.addf(named.Pos, "there is no //mover:effect %s: %s", named.Text, diag.Suggest(named.Text, known))
		}
	}
	if len(b.errs) > before {
		return // a misspelt name leaves its effect unnamed too
	}
	for _, effect := range b.parts(ir.PartEffect) {
		sends := func(fn *function) bool {
			return fn.directive.effect != nil && fn.directive.effect.Text == effect.name()
		}
		switch i := slices.IndexFunc(b.marked, sends); {
		case i < 0:
			b.errs.addf(effect.directive.pos, "nothing sends to the effect %s: add effect=%[1]s to an operation or a send, or make it a helper or omit it", effect.name())
		case !slices.ContainsFunc(b.parts(ir.PartOperation, ir.PartSend), sends):
			b.errs.addf(b.marked[i].omittedAt, "without %s nothing sends to the effect %s: omit %[2]s too", b.marked[i].name(), effect.name())
		}
	}
}

// checkPartTypes makes sure that the parts agree on the types of messages and of replicas.
func (b *builder) checkPartTypes(funcs []*ir.Func) {
	var self *ir.Var
	for _, fn := range funcs {
		switch {
		case fn.Self == nil:
		case self == nil:
			self = fn.Self
		case self.Type != fn.Self.Type:
			b.errs.addf(fn.Self.Pos, "all self= parameters have one type, and it is %s, not %s: change the type of %s", self.Type.Name, fn.Self.Type.Name, fn.Self.Name)
		}
		i := slices.IndexFunc(funcs, func(effect *ir.Func) bool { return effect.Name == fn.Effect })
		if i >= 0 && !slices.EqualFunc(fn.Results, funcs[i].Inputs(), func(x, y *ir.Var) bool { return x.Type == y.Type }) {
			b.errs.addf(fn.Pos, "%s returns %s, but its effect %s takes %s: give them the same types, leaving out the effect's self= parameter",
				fn.Name, typeList(fn.Results), fn.Effect, typeList(funcs[i].Inputs()))
		}
	}
	if len(b.errs) == 0 {
		b.checkOperationsTravel()
	}
}
