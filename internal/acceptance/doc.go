// Package acceptance tests movercheck as a user gets it: installed, in a module of their own, with no checkout.
package acceptance
