// Package model is empty: a proof supplies all of it under `replace`.
package model
