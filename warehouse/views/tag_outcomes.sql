FROM tag_survival WHERE followed AND exploitation_rate NOT NULL
