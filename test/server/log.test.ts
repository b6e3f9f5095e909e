import assert from 'node:assert/strict';
import { test } from 'node:test';
import { LogBudget } from '../../src/server/log.ts';

test('a flood of one message is cut short and counted, and hides no other', () => {
  const budget = new LogBudget();
  const logged = Array.from({ length: 1000 }, () => budget.spend('flood')).filter(Boolean).length;
  assert.ok(logged > 0 && logged < 100);
  assert.ok(budget.spend('rare'));
  assert.deepEqual(budget.renew(), [['flood', 1000 - logged]]);
  assert.ok(budget.spend('flood'));
});

test('a flood of differing messages is cut short too', () => {
  const budget = new LogBudget();
  const logged = Array.from({ length: 5000 }, (_, index) => budget.spend(`line ${index}`)).filter(Boolean);
  assert.ok(logged.length > 0 && logged.length < 500);
});
