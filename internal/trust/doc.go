// Package trust has tests that try to make the checker say a false "holds".
// Each runs briefly by default, and for long behind a flag; docs/engines.md lists them.
package trust
