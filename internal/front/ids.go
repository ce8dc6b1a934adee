package front

import (
	"go/ast"
	"go/types"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/ir"
)

// idLedger keeps a model from making up ids. A proof takes a fresh id to differ
// from every id in use, which is false if code can arrive at one some other way.
// Which types are ids is known only once every function is lowered.
type idLedger struct {
	issued   []*ir.Type
	suspects []suspect
}

// suspect is a place that makes a value of a type out of nothing.
type suspect struct {
	pos diag.Pos
	of  *ir.Type
	how string
}

func (l *lowerer) fresh(e *ast.CallExpr) ir.Expr {
	if _, named := types.Unalias(l.info.TypeOf(e)).(*types.Named); !named {
		l.refuse(e, "a fresh id needs a type of its own: declare one, such as `type ID int`")
	}
	v := &ir.Var{Name: l.text(e), Type: l.typeOf(e), Pos: l.position(e.Pos())}
	l.ids.issued = append(l.ids.issued, v.Type)
	l.unnamed[v] = true
	l.emit(&ir.Fresh{At: l.atNode(e), Var: v})
	return ir.Read(v)
}

// forges notes a computed value. A predicate's values go nowhere, so it is free to compute any.
func (l *lowerer) forges(node ast.Node, t *ir.Type, how string) {
	if l.role != ir.Predicate && t != ir.Int && t != ir.Bool {
		l.ids.suspects = append(l.ids.suspects, suspect{l.position(node.Pos()), t, how})
	}
}

// guesses notes a choice of any value, or a loop over all of them.
func (l *lowerer) guesses(node ast.Node, t *ir.Type) {
	if l.role == ir.Procedure {
		l.forges(node, t, "picking any value in a procedure")
	}
}

func (ledger *idLedger) check(errs *errorList) {
	for _, s := range ledger.suspects {
		for _, id := range ledger.issued {
			if s.of.Contains(id) {
				errs.addf(s.pos, "%s could make up an id of type %s, which actions.Fresh issues: only copy and compare ids", s.how, id.Name)
				break
			}
		}
	}
}
