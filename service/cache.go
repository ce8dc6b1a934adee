package service

const (
	cacheBytes = 32 << 20
	// itemBytes is about what a map or a batch spends on an item, besides its data.
	itemBytes = 96
)

// cache holds committed values, and nil for keys known to have none. When the young
// generation is full the old one is dropped, so what is in use stays and a hit costs no upkeep.
type cache struct {
	young, old map[string][]byte
	bytes      int // in young
}

func (c *cache) get(key []byte) ([]byte, bool) {
	value, ok := c.young[string(key)]
	if !ok {
		if value, ok = c.old[string(key)]; ok {
			c.put(string(key), value)
		}
	}
	return value, ok
}

func (c *cache) put(key string, value []byte) {
	if c.young == nil || c.bytes+len(value) > cacheBytes/2 {
		c.young, c.old, c.bytes = map[string][]byte{}, c.young, 0
	}
	if before, ok := c.young[key]; ok {
		c.bytes -= len(before)
	} else {
		c.bytes += len(key) + itemBytes
	}
	c.young[key] = value
	c.bytes += len(value)
}
