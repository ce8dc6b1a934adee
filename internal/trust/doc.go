// Package trust has tests that try to make the checker say a false "holds".
package trust
