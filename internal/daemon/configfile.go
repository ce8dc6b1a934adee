package daemon

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/goccy/go-yaml"
)

const configVersion = 1

// ReadConfig returns the defaults, overridden by a YAML file. It leaves Check to the caller, who may override more.
func ReadConfig(path string) (Config, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return Config{}, fmt.Errorf("--config: %w", err)
	}
	// The version comes first, since another version's keys would only be called unknown.
	var header struct {
		Version int `yaml:"version"`
	}
	switch err := yaml.Unmarshal(data, &header); {
	case err != nil:
		return Config{}, positioned(path, err)
	case header.Version == 0:
		return Config{}, fmt.Errorf("%s: the file has no version; start it with \"version: %d\"", path, configVersion)
	case header.Version != configVersion:
		return Config{}, fmt.Errorf("%s: the file has version %d, and this build reads version %d", path, header.Version, configVersion)
	}

	file := struct {
		Version int `yaml:"version"`
		Config  `yaml:",inline"`
	}{Config: Defaults()}
	decoder := yaml.NewDecoder(bytes.NewReader(data), yaml.Strict())
	if err := decoder.Decode(&file); err != nil {
		return Config{}, positioned(path, err)
	}
	if err := decoder.Decode(new(any)); !errors.Is(err, io.EOF) {
		return Config{}, fmt.Errorf("%s: the file has more than one YAML document; keep one", path)
	}
	return file.Config, nil
}

func positioned(path string, err error) error {
	if problem, ok := errors.AsType[yaml.Error](err); ok && problem.GetToken() != nil {
		at := problem.GetToken().Position
		return fmt.Errorf("%s:%d:%d: %s", path, at.Line, at.Column, problem.GetMessage())
	}
	return fmt.Errorf("%s: %w", path, err)
}
