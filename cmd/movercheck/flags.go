package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// choice is a flag with a fixed set of values, of which the first is the default.
type choice struct {
	allowed []string
	chosen  string
}

func oneOf(allowed ...string) *choice { return &choice{allowed: allowed, chosen: allowed[0]} }

func (c *choice) String() string { return c.chosen }

func (c *choice) Type() string { return strings.Join(c.allowed, "|") }

func (c *choice) Set(text string) error {
	if !slices.Contains(c.allowed, text) {
		return fmt.Errorf("use %s", strings.Join(c.allowed, " or "))
	}
	c.chosen = text
	return nil
}

// byteSize is a flag such as 512MiB or 2GiB.
type byteSize int64

const leastMemory = 64 << 20

func (b *byteSize) String() string { return fmt.Sprintf("%dMiB", *b>>20) }

func (b *byteSize) Type() string { return "size" }

func (b *byteSize) Set(text string) error {
	for unit, shift := range map[string]int{"MiB": 20, "GiB": 30} {
		digits, ok := strings.CutSuffix(text, unit)
		if n, err := strconv.ParseInt(digits, 10, 32); ok && err == nil && n<<shift >= leastMemory {
			*b = byteSize(n << shift)
			return nil
		}
	}
	return errors.New("write a size of at least 64MiB, such as 512MiB or 2GiB")
}
