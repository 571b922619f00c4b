package model_test

import (
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cumulus-solver/cumulus/model"
)

// The test uses reflection, so that it also covers new fields of Model.
func TestForkAndCloneCoverEveryField(t *testing.T) {
	var m model.Model
	for _, field := range reflect.ValueOf(&m).Elem().Fields() {
		if field.Kind() == reflect.Bool {
			field.SetBool(true)
		} else {
			field.Set(reflect.MakeSlice(field.Type(), 1, 2))
		}
	}
	fork, clone := m.Fork(), m.Clone()
	assert.Equal(t, &m, fork)
	assert.Equal(t, &m, clone)
	for fieldInfo, field := range reflect.ValueOf(m).Fields() {
		if field.Kind() == reflect.Bool {
			continue
		}
		appended := reflect.Append(reflect.ValueOf(*fork).FieldByName(fieldInfo.Name), field.Index(0))
		assert.NotEqual(t, field.Pointer(), appended.Pointer(), fieldInfo.Name)
		assert.NotEqual(t, field.Pointer(), reflect.ValueOf(*clone).FieldByName(fieldInfo.Name).Pointer(), fieldInfo.Name)
	}
	fork.Domains[0].Max = 1
	assert.Zero(t, m.Domains[0].Max)
}
