package actions

import (
	"fmt"
	"iter"
	"math/rand/v2"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

type integer interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64
}

var (
	declared sync.Map // reflect.Type to a slice of that type
	lastID   atomic.Uint64
)

// SetValues tells a plain Go run what the values of T are. Call it from a test
// or a main function; in a proof the scope says so instead.
func SetValues[T any](values ...T) {
	declared.Store(reflect.TypeFor[T](), slices.Clone(values))
}

func valuesOf[T any]() []T {
	if r := underWay(); r != nil {
		return every[T](r.Trial)
	}
	stored, ok := declared.Load(reflect.TypeFor[T]())
	if !ok {
		stored = []bool{false, true}
	}
	values, ok := stored.([]T)
	if !ok {
		panic(fmt.Sprintf("actions: call SetValues[%v] before running the model", reflect.TypeFor[T]()))
	}
	return values
}

// All yields every value of T in the scope.
func All[T comparable]() iter.Seq[T] { return slices.Values(valuesOf[T]()) }

// Count is the number of values that All yields.
func Count[T comparable]() int { return len(valuesOf[T]()) }

// Choose returns any value of T. A proof covers every one.
func Choose[T any]() T {
	if r := underWay(); r != nil {
		return choose[T](r)
	}
	values := valuesOf[T]()
	return values[rand.IntN(len(values))]
}

// Fresh returns a non-zero id that nothing has seen before. Ids come in no order.
func Fresh[T integer]() T {
	next := lastID.Add(1)
	if id := T(next); id > 0 && uint64(id) == next {
		return id
	}
	panic(fmt.Sprintf("actions: %v has run out of fresh ids", reflect.TypeFor[T]()))
}

// Now reads the wall clock. In a proof that is any value: it may stall or go back.
func Now[T integer]() T {
	if r := underWay(); r != nil {
		return choose[T](r)
	}
	return T(time.Now().UnixNano())
}
