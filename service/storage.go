package service

// Storage is a member's ordered key-value store. It is used from several goroutines.
type Storage interface {
	// Get returns a key's value, or nil if it has none. The caller may keep the result.
	Get(key []byte) ([]byte, error)
	// Scan visits the keys in [from, to) in order, until visit returns false.
	// The bytes that visit gets are good only until it returns.
	Scan(from, to []byte, visit func(key, value []byte) bool) error
	// Commit makes all the changes or none, and returns once they would survive a crash.
	Commit(changes []Change) error
}

// Change sets a key to a value that is not empty, or deletes it if Value is nil.
type Change struct{ Key, Value []byte }
