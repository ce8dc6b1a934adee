package front

import (
	"cmp"
	"go/ast"
	"go/types"
	"slices"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/ir"
)

// builder holds what the functions of one model share while they are lowered.
type builder struct {
	*program
	types     *typeTable
	mutations *mutations
	functions map[*types.Func]*function
	marked    []*function // those with a directive, in source order
	stateType *types.Named
	// state is all the fields as one struct. It is the only place that is no ir place.
	state   *ir.Compose
	history *ir.History            // set once the parts of a replicated type are lowered
	helpers map[*function]*ir.Func // nil unless pure helpers are kept; an entry is nil for any other
	ids     idLedger
	errs    errorList
}

// function is a function or a method that the model declares.
type function struct {
	decl      *ast.FuncDecl
	signature *types.Signature
	directive *directive // nil for a helper
	omitted   bool
	omittedAt diag.Pos
}

func (f *function) name() string { return f.decl.Name.Name }

func (f *function) is(role ir.Role) bool { return f.directive != nil && f.directive.role == role }

func (f *function) part() ir.Part {
	if f.directive == nil {
		return ir.NoPart
	}
	return f.directive.part
}

func lowerModel(prog *program, r Request) (*ir.Model, error) {
	b := &builder{program: prog, types: newTypeTable(prog), functions: map[*types.Func]*function{}}
	b.mutations = findMutations(b)
	if r.KeepHelpers {
		b.helpers = map[*function]*ir.Func{}
	}
	model := &ir.Model{Predicates: map[string]*ir.Func{}, Scalars: b.types.scalars}
	// Each stage relies on the last, so its errors would only be echoes.
	for _, stage := range []func(){
		b.findFunctions,
		func() { b.findState(r.Pos) },
		func() { model.Fields = b.stateFields() },
		func() { b.omit(r.Omit) },
		func() { b.checkReplicated(model.Fields) },
		func() {
			b.lowerMarked(model)
			b.checkPartTypes(model.Funcs)
			b.history = b.newHistory(model.Funcs)
			model.History = b.history
			b.lowerPredicates(model, r.Predicates)
			b.checkRecursion(model.Funcs)
			b.ids.check(&b.errs)
		},
	} {
		if stage(); len(b.errs) > 0 {
			return nil, b.errs.join()
		}
	}
	return model, nil
}

func (b *builder) findFunctions() {
	for _, file := range b.files {
		for _, declared := range declarations(file) {
			object, ok := b.info.Defs[declared.name].(*types.Func)
			if !ok {
				continue
			}
			fn := &function{decl: declared.fn, signature: object.Signature()}
			b.functions[object] = fn
			if comment := b.directives[fn.decl]; comment != nil {
				var err error
				fn.directive, err = b.parseDirective(comment)
				b.errs.add(err)
				b.marked = append(b.marked, fn)
			}
		}
	}
	slices.SortStableFunc(b.marked, func(f, g *function) int {
		return cmp.Compare(b.rank[funcKey(f.decl)], b.rank[funcKey(g.decl)])
	})
}

func (b *builder) findState(modelPos diag.Pos) {
	if len(b.marked) == 0 {
		b.errs.addf(modelPos, "the package %s has no actions: put //mover:action above a method of its state", b.pkg.Name())
	}
	for _, fn := range b.marked {
		pos := b.position(fn.decl.Recv.Pos())
		pointer, ok := types.Unalias(fn.signature.Recv().Type()).(*types.Pointer)
		if !ok {
			b.errs.addf(pos, "%s would work on a copy of the state: give it a pointer receiver", fn.name())
			continue
		}
		receiver := types.Unalias(pointer.Elem()).(*types.Named)
		_, isStruct := receiver.Underlying().(*types.Struct)
		switch name := receiver.Obj().Name(); {
		case !isStruct || receiver.TypeParams() != nil:
			b.errs.addf(pos, "%s cannot be the state: make it a struct with no type parameters", name)
		case b.stateType == nil:
			b.stateType = receiver
		case b.stateType != receiver:
			b.errs.addf(pos, "a model has one state, and it is %s, not %s: make %s a method of %[1]s", b.stateType.Obj().Name(), name, fn.name())
		}
	}
}

func (b *builder) stateFields() []*ir.Var {
	shape := b.stateType.Underlying().(*types.Struct)
	b.checkTags(shape, &b.errs)
	var fields []*ir.Var
	for i := range shape.NumFields() {
		field := shape.Field(i)
		pos := b.position(field.Pos())
		t, err := b.types.of(field.Type())
		if err != nil {
			b.errs.addf(pos, "%v", err)
		} else if t.Contains(b.types.op) {
			b.errs.addf(pos, "the state cannot hold an actions.Op, which only a promise sees: store an id from actions.Fresh, or a replica and a count")
		}
		fields = append(fields, &ir.Var{Name: field.Name(), Type: t, Pos: pos, State: true, Ghost: isGhostTag(shape.Tag(i))})
	}
	whole, err := b.types.of(b.stateType)
	if err != nil && len(b.errs) == 0 {
		b.errs.addf(b.position(b.stateType.Obj().Pos()), "%v", err)
	}
	b.state = &ir.Compose{Of: whole, Items: ir.ReadAll(fields)}
	return fields
}

func (b *builder) omit(names []Name) {
	var known []string
	byName := map[string]*function{}
	for _, fn := range b.marked {
		if !fn.is(ir.Init) {
			known, byName[fn.name()] = append(known, fn.name()), fn
		}
	}
	for _, name := range names {
		if fn := byName[name.Text]; fn != nil {
			fn.omitted, fn.omittedAt = true, name.Pos
		} else {
			b.errs.addf(name.Pos, "there is no action or procedure %s to omit: %s", name.Text, diag.Suggest(name.Text, known))
		}
	}
}

func (b *builder) lowerMarked(model *ir.Model) {
	var firstInit *function
	for _, fn := range b.marked {
		switch {
		case fn.omitted:
		case !fn.is(ir.Init):
			if lowered := b.lower(fn, fn.directive.role); lowered != nil {
				model.Funcs = append(model.Funcs, lowered)
			}
		case firstInit != nil:
			b.errs.addf(fn.directive.pos, "a model has at most one //mover:init: merge %s into %s", fn.name(), firstInit.name())
		case fn.signature.Params().Len()+fn.signature.Results().Len() > 0:
			b.errs.addf(b.position(fn.decl.Name.Pos()), "a //mover:init method has no parameters or results: use actions.Choose for what may vary")
		default:
			firstInit, model.Init = fn, b.lower(fn, ir.Init)
		}
	}
}

func (b *builder) lowerPredicates(model *ir.Model, names []Name) {
	var known []string
	methods := map[string]*function{}
	for method := range b.stateType.Methods() {
		fn := b.functions[method]
		methods[fn.name()] = fn
		if fn.directive == nil && returnsBool(fn.signature) {
			known = append(known, fn.name())
		}
	}
	for _, name := range names {
		switch fn := methods[name.Text]; {
		case fn == nil:
			b.errs.addf(name.Pos, "%s has no bool method %s: %s", b.stateType.Obj().Name(), name.Text, diag.Suggest(name.Text, known))
		case !returnsBool(fn.signature):
			b.errs.addf(name.Pos, "%s is not a predicate: it must return one bool", name.Text)
		case model.Predicates[name.Text] == nil:
			model.Predicates[name.Text] = b.lower(fn, ir.Predicate)
		}
	}
}

func returnsBool(signature *types.Signature) bool {
	return signature.Results().Len() == 1 && hasInfo(signature.Results().At(0).Type(), types.IsBoolean)
}

// checkRecursion refuses a procedure that can reach a call of itself.
func (b *builder) checkRecursion(funcs []*ir.Func) {
	calls := map[string][]*ir.Call{}
	for _, fn := range funcs {
		calls[fn.Name] = ir.Find[*ir.Call](fn.Body)
	}
	running, visited := map[string]bool{}, map[string]bool{}
	var visit func(name string)
	visit = func(name string) {
		if visited[name] {
			return
		}
		running[name], visited[name] = true, true
		for _, call := range calls[name] {
			if running[call.Callee] {
				b.errs.addf(call.Pos, recursionMessage, call.Callee)
			}
			visit(call.Callee)
		}
		running[name] = false
	}
	for _, fn := range funcs {
		visit(fn.Name)
	}
}
