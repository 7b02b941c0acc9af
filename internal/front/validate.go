package front

import (
	"errors"
	"fmt"
)

// ValidateEach checks every entry of a list of settings, and names those at fault.
func ValidateEach[T any](name string, list []T, validate func(i int, entry *T) error) error {
	var problems []error
	for i := range list {
		if err := validate(i, &list[i]); err != nil {
			problems = append(problems, fmt.Errorf("%s[%d]: %w", name, i, err))
		}
	}
	return errors.Join(problems...)
}
