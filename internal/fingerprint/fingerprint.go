// Package fingerprint hashes graphs of plain data, such as obligations.
//
// It walks by reflection, so a field that is added to the IR is covered without
// anyone's remembering it. Only positions, and fields tagged `fingerprint:"-"`, are left out.
package fingerprint

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"reflect"
	"slices"
	"sync"

	"github.com/movercheck/movercheck/internal/diag"
)

// Of is equal for two lists only if they have the same contents and share
// pointers alike. It fails on what it cannot see into, such as a func.
func Of(values ...any) (string, error) {
	w := newWalk()
	w.value(reflect.ValueOf(values))
	sum := sha256.Sum256(w.text)
	return hex.EncodeToString(sum[:]), w.err
}

type pointer struct {
	to      reflect.Type
	address uintptr
}

type walk struct {
	text    []byte
	numbers map[pointer]int // from 1, in the order of meeting
	err     error
}

func newWalk() *walk { return &walk{numbers: map[pointer]int{}} }

func (w *walk) number(n int64) { w.text = binary.AppendVarint(w.text, n) }

func (w *walk) word(text string) {
	w.number(int64(len(text)))
	w.text = append(w.text, text...)
}

// flag writes b and returns it.
func (w *walk) flag(b bool) bool {
	if b {
		w.number(1)
	} else {
		w.number(0)
	}
	return b
}

func (w *walk) value(v reflect.Value) {
	switch kind := v.Kind(); {
	case v.CanInt():
		w.number(v.Int())
	case v.CanUint():
		w.number(int64(v.Uint()))
	case kind == reflect.Bool:
		w.flag(v.Bool())
	case kind == reflect.String:
		w.word(v.String())
	case kind == reflect.Struct:
		for _, i := range covered(v.Type()) {
			w.value(v.Field(i))
		}
	case kind == reflect.Array:
		w.items(v)
	case w.flag(v.IsZero()):
	case kind == reflect.Slice:
		w.items(v)
	case kind == reflect.Map:
		w.entries(v)
	case kind == reflect.Interface:
		w.word(v.Elem().Type().String())
		w.value(v.Elem())
	case kind == reflect.Pointer:
		at := pointer{v.Type(), v.Pointer()}
		if w.number(int64(w.numbers[at])); w.numbers[at] == 0 {
			w.numbers[at] = len(w.numbers) + 1
			w.value(v.Elem())
		}
	default:
		w.err = fmt.Errorf("a %v has no fingerprint", v.Type())
	}
}

func (w *walk) items(v reflect.Value) {
	w.number(int64(v.Len()))
	for i := range v.Len() {
		w.value(v.Index(i))
	}
}

// entries sorts by key. Keys that cannot be told apart may come in any order: that only makes equal graphs differ.
func (w *walk) entries(v reflect.Value) {
	type entry struct {
		key, value reflect.Value
		number     int
		alone      []byte
	}
	var all []entry
	for key, value := range v.Seq2() {
		e := entry{key: key, value: value}
		if key.Kind() == reflect.Pointer {
			e.number = w.numbers[pointer{key.Type(), key.Pointer()}]
		}
		if e.number == 0 {
			alone := newWalk()
			alone.value(key)
			e.alone = alone.text
		}
		all = append(all, e)
	}
	slices.SortFunc(all, func(a, b entry) int { return cmp.Or(a.number-b.number, bytes.Compare(a.alone, b.alone)) })
	w.number(int64(len(all)))
	for _, e := range all {
		w.value(e.key)
		w.value(e.value)
	}
}

var coveredFields sync.Map // reflect.Type to []int

func covered(t reflect.Type) []int {
	if known, ok := coveredFields.Load(t); ok {
		return known.([]int)
	}
	var indexes []int
	for i := range t.NumField() {
		if field := t.Field(i); field.Type != reflect.TypeFor[diag.Pos]() && field.Tag.Get("fingerprint") != "-" {
			indexes = append(indexes, i)
		}
	}
	coveredFields.Store(t, indexes)
	return indexes
}
