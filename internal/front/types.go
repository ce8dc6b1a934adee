package front

import (
	"cmp"
	"errors"
	"fmt"
	"go/constant"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/movercheck/movercheck/internal/ir"
)

const (
	maxArrayLen  = 4096
	maxTypeParts = 1 << 16
)

// typeTable gives identical Go types one *ir.Type, and different ones different names.
type typeTable struct {
	prog     *program
	interned typeutil.Map // to *ir.Type, which is nil while the type is being built
	parts    map[*ir.Type]int
	taken    map[string]bool
	scalars  map[string]*ir.Type
	op       *ir.Type // actions.Op, which is no scalar that a scope may name
}

func newTypeTable(prog *program) *typeTable {
	tt := &typeTable{
		prog:    prog,
		parts:   map[*ir.Type]int{ir.Bool: 1, ir.Int: 1},
		taken:   map[string]bool{ir.Bool.Name: true, ir.Int.Name: true, ir.SeqLength.Name: true},
		scalars: map[string]*ir.Type{},
	}
	tt.op = &ir.Type{Kind: ir.KindInt, Name: "Op", Bits: 64, Signed: true}
	tt.parts[tt.op] = 1
	tt.interned.Set(types.Typ[types.Bool], ir.Bool)
	tt.interned.Set(types.Typ[types.Int], ir.Int)
	for _, scope := range []*types.Scope{types.Universe, prog.pkg.Scope()} {
		for _, name := range scope.Names() {
			object, ok := scope.Lookup(name).(*types.TypeName)
			if !ok || !hasInfo(object.Type(), types.IsInteger|types.IsString) {
				continue
			}
			if t, err := tt.of(object.Type()); err == nil && scope == types.Universe {
				tt.scalars[name] = t
			}
		}
	}
	return tt
}

func hasInfo(t types.Type, info types.BasicInfo) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&info != 0
}

// of returns an error with no position if the type is outside the subset.
func (tt *typeTable) of(t types.Type) (*ir.Type, error) {
	t = types.Default(types.Unalias(t))
	if isOp(t) {
		return tt.op, nil
	}
	if known, ok := tt.interned.At(t).(*ir.Type); ok {
		if known == nil {
			return nil, fmt.Errorf("%s contains itself: refer to other values by an integer id", tt.spell(t))
		}
		return known, nil
	}
	tt.interned.Set(t, (*ir.Type)(nil))
	built, err := tt.build(t)
	if err == nil {
		err = tt.measure(built, t)
	}
	if err != nil {
		tt.interned.Delete(t)
		return nil, err
	}
	tt.interned.Set(t, built)
	tt.name(built, t)
	if built.Kind == ir.KindInt || built.Kind == ir.KindString {
		tt.scalars[built.Name] = built
		built.Constants = tt.constants(t)
	}
	return built, nil
}

func (tt *typeTable) build(t types.Type) (*ir.Type, error) {
	if named, ok := t.(*types.Named); ok && inActions(named.Obj()) && named.TypeArgs().Len() == 1 {
		item, err := tt.plain(named.TypeArgs().At(0))
		if named.Obj().Name() == "Set" {
			return &ir.Type{Kind: ir.KindMap, Key: item, Elem: ir.Bool, IsSet: true}, err
		}
		return &ir.Type{Kind: ir.KindSeq, Elem: item}, err
	}
	instead := "use bools, integers, strings, structs, arrays and maps"
	switch shape := t.Underlying().(type) {
	case *types.Basic:
		switch info := shape.Info(); {
		case info&types.IsBoolean != 0:
			return &ir.Type{Kind: ir.KindBool}, nil
		case info&types.IsString != 0:
			return &ir.Type{Kind: ir.KindString}, nil
		case info&types.IsInteger != 0:
			bits := 8 * int(types.SizesFor("gc", "amd64").Sizeof(shape))
			return &ir.Type{Kind: ir.KindInt, Bits: bits, Signed: info&types.IsUnsigned == 0}, nil
		}
		instead = "use an integer type"
	case *types.Struct:
		return tt.buildStruct(shape)
	case *types.Array:
		if shape.Len() > maxArrayLen {
			return nil, fmt.Errorf("%s has more than %d items: use a map", tt.spell(t), maxArrayLen)
		}
		elem, err := tt.of(shape.Elem())
		return &ir.Type{Kind: ir.KindArray, Len: int(shape.Len()), Elem: elem}, err
	case *types.Map:
		return tt.buildMap(shape)
	case *types.Slice:
		instead = "slices share their items, so use an actions.Seq or an array"
	case *types.Pointer:
		instead = "a pointer may only be a helper's parameter or `p := &place`, so store the value or an integer id"
	case *types.Chan:
		instead = "keep the messages in an actions.Set or an actions.Seq in the state"
	case *types.Interface:
		instead = "use a struct with a field that says which case it is"
	case *types.Signature:
		instead = "declare a function and call it by name"
	}
	return nil, fmt.Errorf("the type %s is not supported: %s", tt.spell(t), instead)
}

func (tt *typeTable) buildStruct(shape *types.Struct) (*ir.Type, error) {
	built := &ir.Type{Kind: ir.KindStruct}
	for i := range shape.NumFields() {
		field := shape.Field(i)
		if inActions(field) && field.Name() == "_" {
			return nil, errors.New("a type defined as an actions.Op loses its methods: declare an alias, as in `type Call = actions.Op`")
		}
		if field.Name() == "_" {
			return nil, errors.New("a struct with a blank field is not supported: name the field or remove it")
		}
		if inActions(field) {
			return nil, errors.New("a type defined as an actions.Set or an actions.Seq loses its methods: declare an alias, as in `type Group = actions.Set[Node]`")
		}
		if field.Pkg() != tt.prog.pkg && moverTag.MatchString(shape.Tag(i)) {
			return nil, fmt.Errorf("the imported field %s has a mover tag: declare it as a direct field of the state", field.Name())
		}
		t, err := tt.of(field.Type())
		if err != nil {
			return nil, err
		}
		built.Fields = append(built.Fields, ir.Member{Name: field.Name(), Type: t})
	}
	return built, nil
}

func (tt *typeTable) buildMap(shape *types.Map) (*ir.Type, error) {
	key, err := tt.plain(shape.Key())
	if err != nil {
		return nil, err
	}
	elem, err := tt.of(shape.Elem())
	if err != nil {
		return nil, err
	}
	if holdsMap(elem) {
		return nil, fmt.Errorf("the inner maps of %s would start as nil: use one map with a struct key, or an actions.Set as the value", tt.spell(shape))
	}
	if tt.zeroHoldsOp(elem) {
		return nil, fmt.Errorf(zeroOpMessage, "a missing entry of "+tt.spell(shape))
	}
	if elem.Kind == ir.KindStruct && len(elem.Fields) == 0 {
		return nil, fmt.Errorf("every entry of %s is zero, which is the same as none: use an actions.Set", tt.spell(shape))
	}
	return &ir.Type{Kind: ir.KindMap, Key: key, Elem: elem}, nil
}

// plain is of for a type whose values must be easy to list.
func (tt *typeTable) plain(t types.Type) (*ir.Type, error) {
	built, err := tt.of(t)
	if err == nil && holdsCollection(built) {
		return nil, fmt.Errorf("%s holds a map, a Set or a Seq: use scalars, or structs and arrays of them, here", built.Name)
	}
	return built, err
}

// measure stops types that multiply out to more than any engine could hold.
func (tt *typeTable) measure(built *ir.Type, t types.Type) error {
	parts := 1 + tt.parts[built.Key] + tt.parts[built.Elem]*max(built.Len, 1)
	for _, field := range built.Fields {
		parts += tt.parts[field.Type]
	}
	if parts > maxTypeParts {
		return fmt.Errorf("%s has more than %d parts: use a map", tt.spell(t), maxTypeParts)
	}
	tt.parts[built] = parts
	return nil
}

func (tt *typeTable) name(built *ir.Type, t types.Type) {
	name := tt.spell(t)
	switch t := t.(type) {
	case *types.Basic:
		name = types.Typ[t.Kind()].Name()
	case *types.Array:
		name = fmt.Sprintf("[%d]%s", built.Len, built.Elem.Name)
	case *types.Map:
		name = fmt.Sprintf("map[%s]%s", built.Key.Name, built.Elem.Name)
	case *types.Named:
		if tt.taken[name] && t.TypeArgs() == nil {
			name = t.Obj().Pkg().Name() + "." + t.Obj().Name()
		}
	}
	built.Name = name
	for n := 2; tt.taken[built.Name]; n++ {
		built.Name = fmt.Sprintf("%s_%d", name, n)
	}
	tt.taken[built.Name] = true
}

func (tt *typeTable) spell(t types.Type) string {
	return strings.ReplaceAll(types.TypeString(t, func(pkg *types.Package) string {
		if pkg == tt.prog.pkg {
			return ""
		}
		return pkg.Name()
	}), "interface{}", "any")
}

// constants lists those of the type's own package, then those that the model adds.
func (tt *typeTable) constants(t types.Type) []ir.Named {
	named, ok := t.(*types.Named)
	if !ok {
		return nil
	}
	var all []ir.Named
	for _, pkg := range slices.Compact([]*types.Package{named.Obj().Pkg(), tt.prog.pkg}) {
		var found []*types.Const
		for _, name := range pkg.Scope().Names() {
			if c, ok := pkg.Scope().Lookup(name).(*types.Const); ok && types.Identical(c.Type(), t) {
				found = append(found, c)
			}
		}
		slices.SortStableFunc(found, func(a, b *types.Const) int {
			if pkg == tt.prog.pkg {
				return cmp.Compare(tt.prog.rank[a.Name()], tt.prog.rank[b.Name()])
			}
			return cmp.Compare(a.Pos(), b.Pos())
		})
		for _, c := range found {
			all = append(all, ir.Named{Name: c.Name(), Value: constantValue(c.Val())})
		}
	}
	return all
}

// constantValue converts a bool, a string or an integer that fits in 64 bits.
func constantValue(c constant.Value) ir.Value {
	switch c.Kind() {
	case constant.Bool:
		return ir.BoolValue(constant.BoolVal(c))
	case constant.String:
		return ir.Value{Str: constant.StringVal(c)}
	default:
		if n, exact := constant.Int64Val(constant.ToInt(c)); exact {
			return ir.Value{Int: n}
		}
		n, _ := constant.Uint64Val(constant.ToInt(c))
		return ir.Value{Int: int64(n)}
	}
}

func inActions(object types.Object) bool {
	return object.Pkg() != nil && object.Pkg().Path() == actionsPath
}

func isPointer(t types.Type) bool {
	_, ok := t.Underlying().(*types.Pointer)
	return ok
}

// isGoMap tells a map, which Go shares, from a Set, which it copies.
func isGoMap(t *ir.Type) bool { return t.Kind == ir.KindMap && !t.IsSet }

func holdsMap(t *ir.Type) bool { return anyPart(t, isGoMap) }

func holdsCollection(t *ir.Type) bool {
	return anyPart(t, func(part *ir.Type) bool { return part.Kind == ir.KindMap || part.Kind == ir.KindSeq })
}

func anyPart(t *ir.Type, match func(*ir.Type) bool) bool {
	for part := range t.Parts() {
		if match(part) {
			return true
		}
	}
	return false
}
