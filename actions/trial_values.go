package actions

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// odometer goes through every sequence of choices, by running the same code again and again.
type odometer struct {
	digits []digit
	used   int
}

type digit struct{ at, of int }

func (o *odometer) pick(of int) int {
	if o.used == len(o.digits) {
		o.digits = append(o.digits, digit{of: of})
	}
	o.used++
	return o.digits[o.used-1].at
}

func (o *odometer) advance() bool {
	o.used = 0
	for i, d := range slices.Backward(o.digits) {
		if d.at+1 < d.of {
			o.digits = append(o.digits[:i], digit{d.at + 1, d.of})
			return true
		}
	}
	return false
}

func choose[T any](r *trialRun) (value T) {
	r.fill(reflect.ValueOf(&value).Elem(), r.odometer)
	return value
}

func every[T any](t *Trial) (all []T) {
	for _, value := range t.values(reflect.TypeFor[T]()) {
		all = append(all, value.Interface().(T))
	}
	return all
}

func (t *Trial) values(of reflect.Type) (all []reflect.Value) {
	for picks, more := (&odometer{}), true; more; more = picks.advance() {
		all = append(all, reflect.New(of).Elem())
		t.fill(all[len(all)-1], picks)
	}
	return all
}

// fill gives a place the value that the odometer is at.
func (t *Trial) fill(place reflect.Value, picks *odometer) {
	switch list, listed := t.scope[place.Type()]; {
	case listed:
		place.Set(list.Index(picks.pick(list.Len())))
	case place.Kind() == reflect.Bool:
		place.SetBool(picks.pick(2) == 1)
	case place.Kind() == reflect.Array:
		for i := range place.Len() {
			t.fill(place.Index(i), picks)
		}
	case place.Kind() == reflect.Struct:
		for i := range place.NumField() {
			// A model's fields need not be exported, and only a new view of one can be set.
			field := place.Field(i)
			t.fill(reflect.NewAt(field.Type(), field.Addr().UnsafePointer()).Elem(), picks)
		}
	case place.Kind() == reflect.Map: // the members of a Set
		place.Set(reflect.MakeMap(place.Type()))
		for _, key := range t.values(place.Type().Key()) {
			entry := reflect.New(place.Type().Elem()).Elem()
			if t.fill(entry, picks); !entry.IsZero() {
				place.SetMapIndex(key, entry)
			}
		}
	default:
		panic(misuse{fmt.Errorf("actions: give NewTrial the values of %v", place.Type())})
	}
}

func describeAll(values []any) string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = describe(reflect.ValueOf(value))
	}
	return strings.Join(texts, ", ")
}

// describe gives two values of one type the same text only if a model cannot tell them apart.
func describe(v reflect.Value) string {
	var parts []string
	switch v.Kind() {
	case reflect.Pointer:
		return describe(v.Elem())
	case reflect.String:
		return strconv.Quote(v.String())
	case reflect.Struct:
		if v.Type().PkgPath() == reflect.TypeFor[Trial]().PkgPath() {
			return describe(v.Field(0)) // a Set or a Seq
		}
		for i := range v.NumField() {
			parts = append(parts, v.Type().Field(i).Name+": "+describe(v.Field(i)))
		}
		return "{" + strings.Join(parts, ", ") + "}"
	case reflect.Array, reflect.Slice:
		for i := range v.Len() {
			parts = append(parts, describe(v.Index(i)))
		}
	case reflect.Map:
		zero := describe(reflect.Zero(v.Type().Elem()))
		for key, entry := range v.Seq2() {
			if text := describe(entry); text != zero {
				parts = append(parts, describe(key)+":"+text)
			}
		}
		slices.Sort(parts)
	default:
		// Not through fmt's %v, since a String method may give two values one name.
		if v.CanInt() {
			return strconv.FormatInt(v.Int(), 10)
		} else if v.CanUint() {
			return strconv.FormatUint(v.Uint(), 10)
		}
		return strconv.FormatBool(v.Bool())
	}
	return "[" + strings.Join(parts, " ") + "]"
}
