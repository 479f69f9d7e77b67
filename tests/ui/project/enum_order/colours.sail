enum colour = { Red, Green }
