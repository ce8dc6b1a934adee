package front

import (
	"go/ast"
	"go/types"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/ir"
)

const directivePrefix = "//mover:"

var directiveForms = map[string]struct {
	role    ir.Role
	part    ir.Part
	options []string
}{
	"action":    {ir.Action, ir.NoPart, []string{"linear", "at", "piece"}},
	"spec":      {ir.Spec, ir.NoPart, []string{"linear", "at", "piece"}},
	"procedure": {ir.Procedure, ir.NoPart, []string{"linear", "client"}},
	"init":      {ir.Init, ir.NoPart, nil},
	"operation": {ir.Action, ir.PartOperation, []string{"self", "effect"}},
	"send":      {ir.Action, ir.PartSend, []string{"self", "effect"}},
	"effect":    {ir.Action, ir.PartEffect, []string{"self"}},
	"merge":     {ir.Action, ir.PartMerge, []string{"self"}},
	"query":     {ir.Action, ir.PartQuery, []string{"self"}},
	"restart":   {ir.Action, ir.PartRestart, []string{"self"}},
}

var (
	directiveNames = slices.Sorted(maps.Keys(directiveForms))
	anyDirective   = "(?:" + strings.Join(directiveNames, "|") + ")"
)

// nearDirective matches what was meant as a directive, and leaves prose about movers alone.
var nearDirective = regexp.MustCompile(`(?im)^//\s*\w+:` + anyDirective + `(?:\s|$)|` +
	`^(?:/[/*]+)?[\s*]*move(?:rs?|rcheck)?` +
	`(?:\s*:[a-z]|[\s:;/=._-]+` + anyDirective + `(?:\s+\w+=\S+)*\s*(?:$|//|\*/))`)

// directive is a parsed //mover: comment.
type directive struct {
	pos     diag.Pos
	name    string
	role    ir.Role
	part    ir.Part
	options []option
	effect  *Name // effect=, the one option that names a method
}

func (d *directive) String() string { return directivePrefix + d.name }

// option names one parameter: linear=a,b is two options.
type option struct {
	key, param string
	pos        diag.Pos
}

// attachDirectives pairs each directive with the method that it documents.
func (p *program) attachDirectives(file *ast.File, errs *errorList) {
	documents := map[*ast.CommentGroup]*ast.FuncDecl{}
	for _, declared := range declarations(file) {
		if declared.fn != nil && declared.fn.Recv != nil {
			documents[declared.fn.Doc] = declared.fn
		}
	}
	for _, group := range file.Comments {
		for _, comment := range group.List {
			pos, fn := p.position(comment.Pos()), documents[group]
			switch {
			case !strings.HasPrefix(comment.Text, directivePrefix):
				if nearDirective.MatchString(comment.Text) {
					errs.addf(pos, "this looks like a directive but is a plain comment: a directive starts with exactly //mover: and its name")
				}
			case fn == nil:
				errs.addf(pos, "this directive is not attached to a method of the state: put it on the line above one")
			case fn.Name.Name == "_":
				errs.addf(pos, "a proof refers to this method by its name: give it one")
			case p.directives[fn] != nil:
				errs.addf(pos, "%s has two directives: keep one", fn.Name.Name)
			default:
				p.directives[fn] = comment
			}
		}
	}
}

func (p *program) parseDirective(comment *ast.Comment) (*directive, error) {
	d := &directive{pos: p.position(comment.Pos())}
	text, _, _ := strings.Cut(comment.Text[len(directivePrefix):], "//")
	words := strings.Fields(text)
	if len(words) == 0 || !strings.HasPrefix(text, words[0]) {
		return nil, diag.Errorf(d.pos, "a directive's name follows the colon with no space, as in //mover:action")
	}
	form, known := directiveForms[words[0]]
	if !known {
		return nil, diag.Errorf(d.pos, "unknown directive %s%s: %s", directivePrefix, words[0], diag.Suggest(words[0], directiveNames))
	}
	d.name, d.role, d.part = words[0], form.role, form.part
	for _, word := range words[1:] {
		pos := d.pos
		pos.Column += strings.Index(comment.Text, word)
		key, value, _ := strings.Cut(word, "=")
		params := strings.Split(value, ",")
		switch {
		case !slices.Contains(form.options, key):
			return nil, diag.Errorf(pos, "unknown option %s of %s%s: %s", key, directivePrefix, words[0], diag.Suggest(key, form.options))
		case key == "effect" && (value == "" || len(params) > 1 || d.effect != nil):
			return nil, diag.Errorf(pos, "effect= names one method, with no spaces, as in effect=Apply")
		case key == "effect":
			d.effect = &Name{value, pos}
			continue
		case slices.Contains(params, ""):
			return nil, diag.Errorf(pos, "%s needs the name of a parameter, with no spaces, as in %s=x", key, key)
		case key != "linear" && (len(params) > 1 || d.has(key)):
			return nil, diag.Errorf(pos, "%s= names one parameter only", key)
		}
		for _, param := range params {
			d.options = append(d.options, option{key, param, pos})
		}
	}
	if d.has("piece") && !d.has("at") {
		return nil, diag.Errorf(d.pos, "piece= is one replica's share of a linear value: add at= to say which replica")
	}
	if d.part == ir.PartSend && d.effect == nil {
		return nil, diag.Errorf(d.pos, "a send makes a message: add effect= to say which method applies it")
	}
	return d, nil
}

func (d *directive) has(key string) bool {
	return slices.ContainsFunc(d.options, func(o option) bool { return o.key == key })
}

// applyOptions finds the parameters that the options name.
func (d *directive) applyOptions(fn *ir.Func) {
	if fn.Part = d.part; d.effect != nil {
		fn.Effect = d.effect.Text
	}
	var names []string
	for _, param := range fn.Params {
		names = append(names, param.Name)
	}
	for _, o := range d.options {
		i := slices.Index(names, o.param)
		if i < 0 {
			refuseAt(o.pos, "%s has no parameter %s: %s", fn.Name, o.param, diag.Suggest(o.param, names))
		}
		param := fn.Params[i]
		if o.key != "self" && holdsCollection(param.Type) {
			refuseAt(o.pos, "%s=%s must be a scalar, or a struct or an array of scalars, and %s is not", o.key, o.param, param.Type.Name)
		}
		switch o.key {
		case "linear":
			if !slices.Contains(fn.Linear, param) {
				fn.Linear = append(fn.Linear, param)
			}
		case "self":
			fn.Self = param
		case "at":
			fn.At = param
		case "piece":
			fn.Piece = param
		case "client":
			if param.Type.Kind != ir.KindInt {
				refuseAt(o.pos, "client=%s is the client's number: give it an integer type", o.param)
			}
			fn.Client = param
		}
	}
}

var (
	moverTag = regexp.MustCompile(`(?i)(^|[\s,"])movers?(check)?\s*[:=]`)
	anyGhost = regexp.MustCompile(`(?i)^\s*"?ghost"?\s*$|(^|\s)ghost:"`)
	ghostKey = regexp.MustCompile(`(?i)(\w+):"ghost"`)
)

// meansGhost reports whether a tag was meant for the checker, however it is spelt.
func meansGhost(tag string) bool {
	const maxTypos = 2
	return moverTag.MatchString(tag) || anyGhost.MatchString(tag) ||
		slices.ContainsFunc(ghostKey.FindAllStringSubmatch(tag, -1), func(match []string) bool {
			return levenshtein.ComputeDistance(strings.ToLower(match[1]), "mover") <= maxTypos
		})
}

func isGhostTag(tag string) bool { return reflect.StructTag(tag).Get("mover") == "ghost" }

// checkTags refuses every mover tag that would have no effect.
func (p *program) checkTags(state *types.Struct, errs *errorList) {
	for _, file := range p.files {
		for node := range ast.Preorder(file) {
			if spec, ok := node.(*ast.TypeSpec); ok && spec.Name.Name == "_" {
				untag(spec) // a variant has replaced it
			}
			field, ok := node.(*ast.Field)
			if !ok || field.Tag == nil {
				continue
			}
			tag, _ := strconv.Unquote(field.Tag.Value) // the parser has checked it
			if !meansGhost(tag) {
				continue
			}
			if !isGhostTag(tag) {
				errs.addf(p.position(field.Tag.Pos()), "unknown tag %s: the only one is `mover:\"ghost\"`", field.Tag.Value)
			} else if !declaresFieldOf(field, state) {
				errs.addf(p.position(field.Tag.Pos()), "only a direct field of the state can be ghost: move this field there")
			}
		}
	}
}

func untag(spec *ast.TypeSpec) {
	for node := range ast.Preorder(spec) {
		if field, ok := node.(*ast.Field); ok {
			field.Tag = nil
		}
	}
}

func declaresFieldOf(field *ast.Field, state *types.Struct) bool {
	end := field.Type.End()
	if len(field.Names) > 0 {
		end = field.Type.Pos()
	}
	for member := range state.Fields() {
		if field.Pos() <= member.Pos() && member.Pos() < end {
			return true
		}
	}
	return false
}
