package ir

// VarSet is a set of variables.
type VarSet map[*Var]bool

// Meets reports whether the sets share a variable.
func (s VarSet) Meets(other VarSet) bool {
	for v := range s {
		if other[v] {
			return true
		}
	}
	return false
}

// State returns the members that are fields of the state.
func (s VarSet) State() VarSet {
	fields := VarSet{}
	for v := range s {
		if v.State {
			fields[v] = true
		}
	}
	return fields
}

// Reads returns the variables that body may read, not counting what it calls or claims.
func Reads(body []Stmt) VarSet {
	reads := VarSet{}
	WalkExprs(body, func(_ Stmt, e Expr) {
		if ref, ok := e.(*Ref); ok {
			reads[ref.Var] = true
		}
	})
	return reads
}

// Writes returns the variables that body may assign, in whole or in part.
func Writes(body []Stmt) VarSet {
	writes := VarSet{}
	Walk(body, func(s Stmt) {
		switch s := s.(type) {
		case *Assign:
			for _, target := range s.Targets {
				root, _ := Root(target)
				writes[root] = true
			}
		case *Learn:
			writes[s.Facts] = true
		}
	})
	return writes
}

// Touches returns the fields of the state that body may read or assign.
func Touches(body []Stmt) VarSet {
	touched := Reads(body).State()
	for v := range Writes(body).State() {
		touched[v] = true
	}
	return touched
}
