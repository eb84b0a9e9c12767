"""A released path to explorers and quizzes as plain data."""

from yearclass.views._explorer_data import Frames as Frames
from yearclass.views._explorer_data import questions as questions
